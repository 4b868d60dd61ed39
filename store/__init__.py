"""Results on disk, and tables in and out. Internal: names here may change between releases."""
