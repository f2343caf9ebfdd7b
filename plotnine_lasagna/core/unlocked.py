"""A cached property that threads can work out at the same time."""

from functools import cached_property
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    unlocked_property = cached_property
else:

    class unlocked_property(cached_property):
        """Python 3.11 holds one lock for all instances, so that batches would wait for ever."""

        def __get__(self, instance, owner=None):
            if instance is None:
                return self
            value = vars(instance)[self.attrname] = self.func(instance)
            return value
