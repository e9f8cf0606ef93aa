"""Writers of CSV, GeoJSON and GraphML."""
