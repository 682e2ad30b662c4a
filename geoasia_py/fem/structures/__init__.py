"""Geogrids, walls and ties, and the friction on their faces. A vector (x, y) is the complex number x + iy here."""
