#!/usr/bin/env bash
# The driver as a job of its own. Submit it from this folder, with bucklab's environment active.
# At the time limit it stops cleanly, and submitting it again resumes the campaign.
#SBATCH --job-name=bucklab-driver
#SBATCH --cpus-per-task=1
#SBATCH --mem=4G
#SBATCH --time=24:00:00
#SBATCH --signal=B:TERM@60

exec bucklab run study.toml --out results
