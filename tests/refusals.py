"""For properties of the form "any input gives a result or an InputError"."""

from collections.abc import Callable

from meshes.errors import InputError


class Attempts:
    """Counts the results, since a program that refused everything would have such a property too."""

    def __init__(self) -> None:
        self.results = 0

    def result_of(self, call: Callable, *arguments, **options):
        """What the call returns, or None if it refuses its input with a reason."""
        try:
            result = call(*arguments, **options)
        except InputError as error:
            assert str(error)
            return None
        self.results += 1
        return result
