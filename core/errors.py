"""The exceptions that shortarc raises on purpose. Each message tells the user what to fix."""


class ShortarcError(Exception):
    """Base of every error whose message is meant for the user."""


class InputError(ShortarcError, ValueError):
    """Astrometry, a setting or a stored file cannot be used."""


class ArcTooLong(InputError):
    """The observations span more than 30 days."""


def reason_for(error: Exception) -> str:
    """An error in words. One that was not raised on purpose says so."""
    if isinstance(error, ShortarcError):
        return str(error)
    return f"Something went wrong inside shortarc ({type(error).__name__}: {error})."
