"""The stream of `java.util.Random`, on which the official LUBM datasets depend."""

_MULTIPLIER = 0x5DEECE66D
_MASK = (1 << 48) - 1


class JavaRandom:
    """Being fully specified, it also gives the same numbers under every version of Python."""

    def __init__(self, seed: int) -> None:
        self._state = (seed ^ _MULTIPLIER) & _MASK

    def below(self, bound: int) -> int:
        while True:
            self._state = (self._state * _MULTIPLIER + 11) & _MASK
            bits = self._state >> 17
            if bound & (bound - 1) == 0:
                return (bound * bits) >> 31
            value = bits % bound
            if bits - value + bound - 1 < 1 << 31:
                return value

    def between(self, low: int, high: int) -> int:
        """Both ends are included."""
        return low + self.below(high - low + 1)

    def pick(self, count: int, size: int) -> list[int]:
        """`count` different numbers below `size`, in the order drawn."""
        left = list(range(size))
        return [left.pop(self.below(len(left))) for _ in range(count)]
