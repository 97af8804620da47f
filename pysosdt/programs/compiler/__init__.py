"""From a program to a conic problem."""
