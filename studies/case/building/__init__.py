"""From checked tables to the objects that the models take, with their defaults."""
