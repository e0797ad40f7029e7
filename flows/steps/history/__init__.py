"""The bundled historical tables and the reproductions of the papers."""
