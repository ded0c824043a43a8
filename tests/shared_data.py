import pytest

from benchmarks.families import DATA

needs_data = pytest.mark.skipif(not DATA.exists(), reason="no public data at WARMLAP_DATA")
