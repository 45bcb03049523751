"""OpenStreetMap's elements as XML, at the metres of `maps.py`."""

from tests.support.maps import degrees


def tags(text):
    """From "key=value|key=value"."""
    return dict(pair.split("=", 1) for pair in text.split("|") if pair)


def _tagged(text):
    return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags(text).items())


def node(number, at, text=""):
    lon, lat = degrees(at)
    return f'<node id="{number}" lon="{lon:.7f}" lat="{lat:.7f}">{_tagged(text)}</node>'


def way(number, nodes, text=""):
    members = "".join(f'<nd ref="{member}"/>' for member in nodes)
    return f'<way id="{number}">{members}{_tagged(text)}</way>'


def written(path, *elements):
    path.write_text(f'<osm version="0.6">{"".join(elements)}</osm>')
    return path
