"""What a new process costs."""


def timeraw_import() -> str:
    return "import planar_xp"
