"""GIS files for the tests, as GDAL writes them."""

import warnings
import zipfile

import numpy as np
import pyogrio
import pyproj
import shapely

DRIVERS = {".gpkg": "GPKG", ".shp": "ESRI Shapefile", ".geojson": "GeoJSON", ".dbf": "ESRI Shapefile"}
FORMATS = (".gpkg", ".shp", ".zip", ".geojson")


def save_layer(path, columns, shapes=None, crs=None, **options):
    """A column is a list of texts, or an array of any type. Without shapes, each row gets a line."""
    if path.suffix == ".zip":
        shapefile = save_layer(path.with_name(f"in_{path.stem}.shp"), columns, shapes, crs, **options)
        with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
            for part in path.parent.glob(f"{shapefile.stem}.*"):
                archive.write(part, f"export/{options.get('layer', path.stem)}{part.suffix}")
                part.unlink()
        return path
    fields = [each if isinstance(each, np.ndarray) else np.array(each, object) for each in columns.values()]
    if shapes is None:
        shapes = [shapely.LineString([(0, 0), (1, 1)])] * len(fields[0])
    with warnings.catch_warnings(action="ignore"):
        pyogrio.raw.write(
            path.with_suffix(".shp") if path.suffix == ".dbf" else path,
            shapely.to_wkb(shapes),
            fields,
            list(columns),
            driver=DRIVERS[path.suffix],
            geometry_type="Unknown",
            crs=crs,
            **options,
        )
    if path.suffix == ".dbf":
        for ending in (".shp", ".shx"):
            path.with_suffix(ending).unlink()
    return path


def reprojected(shapes, source, target):
    transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    return shapely.transform(shapes, lambda xy: np.column_stack(transformer.transform(*xy.T)))


def drawn(nodes, pipes, vertices=()):
    """A model's text, from each node's x and y and each pipe's ends and length. The first node feeds it."""
    source, *junctions = nodes
    return "\n".join(
        [
            f"[OPTIONS]\nUnits LPS\n[RESERVOIRS]\n{source} 50\n[JUNCTIONS]",
            *(f"{junction} 0 1" for junction in junctions),
            "[PIPES]",
            *(f"{pipe} {start} {end} {length} 300 120" for pipe, (start, end, length) in pipes.items()),
            "[COORDINATES]",
            *(
                f"{node} {point[0]:.10f} {point[1]:.10f}"
                for node, point in nodes.items()
                if point is not None
            ),
            "[VERTICES]",
            *(f"{pipe} {x:.10f} {y:.10f}" for pipe, x, y in vertices),
            "[END]\n",
        ]
    )
