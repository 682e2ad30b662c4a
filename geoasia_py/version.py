"""The release number."""

__version__ = "0.3.0"


def unreadable_format(number: object) -> str:
    """What to say of a stored file whose format number this release does not read."""
    if isinstance(number, str) or not str(number).isdigit() or str(number) == "0":
        return f"its format, {str(number)[:20]!r}, is not one that any release writes. Restore the file from a copy"
    return (
        f"format {number} is newer than geoasia-py {__version__} reads. "
        "Upgrade geoasia-py to the release that wrote it, or to a later one"
    )
