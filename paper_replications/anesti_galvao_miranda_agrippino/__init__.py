"""Anesti, Galvão and Miranda-Agrippino: nowcasting UK GDP and its revisions."""
