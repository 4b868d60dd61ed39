"""The file of a table design, read as inputs of the study's model."""

from functools import partial

from .doe.errors import InputError, unknown_name
from .doe.model import Model
from .doe.study import Study
from .store.tables import Table, read_table
from .workers.own.command import CommandModel
from .workers.own.function import FunctionModel


def read_points(study: Study, model: Model) -> Table:
    """The columns that name inputs of `model`, in its units. A function or command takes the units of the header."""
    options = study.design
    path = study.folder / (options.file or "")
    read = partial(read_table, path, sheet=options.sheet, encoding=options.encoding, decimal=options.decimal)
    specs = {spec.name: spec for spec in model.inputs}
    is_own = isinstance(model, FunctionModel | CommandModel)
    names = list(options.columns or specs)
    if isinstance(model, FunctionModel) and model.takes_any_input:
        if not options.columns:
            known = {name.casefold() for name in (*specs, *study.responses)}
            names += [name for name in read() if name.casefold() not in known]
    else:
        for name in names:
            if name not in specs:
                raise InputError(f"{study.origin}: design.columns: {unknown_name('input', name, specs)}")
    table = read(
        {name: study.units.get(name) if is_own else specs[name].unit for name in names},
        optional=() if options.columns else names,
        text=[name for name, spec in specs.items() if spec.kind == "category"],
        numbers=() if is_own else [name for name, spec in specs.items() if spec.kind != "category"],
    )
    for name in table:
        if name in study.fixed:
            raise InputError(
                f"{study.origin}: {name} is under [fixed] and is a column of {path.name}; "
                "remove one, or list the columns to use under [design]"
            )
    return table
