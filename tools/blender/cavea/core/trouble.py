class Trouble(Exception):
    """A failure whose text is fit for the panel."""


def plain(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error) if isinstance(error, Trouble) else f"A fault in the add-on: {error!r}"
