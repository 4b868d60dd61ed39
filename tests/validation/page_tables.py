"""Tables for the validation page."""


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def percent(error, digits=1):
    return f"{round(100 * error, digits) + 0:+.{digits}f} %"
