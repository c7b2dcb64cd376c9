"""One read by GDAL. As a program, it answers the request that is pickled in the file it is given.

It imports nothing from planar_xp, so that it starts quickly.
"""

import pickle
import sys
import warnings
from pathlib import Path
from typing import Any


def answer(address: str, settings: dict[str, Any]) -> tuple[Any, list[str]]:
    """The CRS, column names, WKB and columns, or else an error's text; and the warnings."""
    from pyogrio import raw

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            about, _, wkb, columns = raw.read(address, **settings)
            result: Any = about["crs"], list(about["fields"]), wkb, list(columns)
        except MemoryError:
            raise
        except Exception as error:  # Damage surfaces as errors of many types.
            result = str(error) or type(error).__name__
    about_data = (w for w in caught if issubclass(w.category, RuntimeWarning | UserWarning))
    return result, list(dict.fromkeys(str(w.message) for w in about_data))


if __name__ == "__main__":
    exchange = Path(sys.argv[1])
    sys.path[:], *request = pickle.loads(exchange.read_bytes())
    with exchange.open("wb") as stream:
        pickle.dump(answer(*request), stream, pickle.HIGHEST_PROTOCOL)
