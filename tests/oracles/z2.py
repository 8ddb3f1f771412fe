"""Linear algebra over Z2, on vectors that are sets."""


class Span:
    def __init__(self, vectors=()):
        self.places = {}
        self.basis = {}
        for vector in vectors:
            self.add(vector)

    def _reduced(self, vector):
        bits = sum(1 << self.places.setdefault(entry, len(self.places)) for entry in set(vector))
        while bits.bit_length() in self.basis:
            bits ^= self.basis[bits.bit_length()]
        return bits

    def add(self, vector):
        """Add a vector, and return whether it was independent."""
        if bits := self._reduced(vector):
            self.basis[bits.bit_length()] = bits
        return bool(bits)

    def __contains__(self, vector):
        return not self._reduced(vector)

    def __len__(self):
        return len(self.basis)
