// The map that the report and the console share. It fills the frame of map.html.
"use strict";

class RegionMap {
  // `onPick` is told of a village that is clicked or found.
  constructor(region, onPick) {
    this.region = region;
    this.numbers = new Map(region.places.map((place, number) => [place.id, number]));
    this.names = new NameIndex([...this.numbers.keys()]);
    const extent = L.bounds(region.places.map((place) => place.at));
    const scale = 60 / (Math.max(extent.getSize().x, extent.getSize().y) || 1);
    this.latLng = region.geographic
      ? ([x, y]) => [y, x]
      : ([x, y]) => [(y - extent.min.y) * scale, (x - extent.min.x) * scale];
    this.map = L.map(byId("map"), {
      crs: region.geographic ? L.CRS.EPSG3857 : L.CRS.Simple,
      minZoom: 1, maxZoom: region.geographic ? 17 : 11, zoomSnap: 0, attributionControl: false, zoomAnimation: false,
    });
    this.fit();
    if (region.geographic) L.control.scale({ imperial: false, position: "bottomright" }).addTo(this.map);
    this.routes = new RouteLayer(this.map, region, this.latLng);
    this.places = new PlaceLayer(this.map, region, this.latLng, onPick);
    this.closures = L.layerGroup().addTo(this.map);
    this.stretches = new StretchLayer(this.map, region, this.latLng, onPick);
    inKey("clusters").hidden = !this.places.clusters;
    this.followSize();
    RegionMap.current = this;
    RegionMap.search ??= new Completion(byId("find"), (text) => RegionMap.current.names.suggest(text), ({ text }) => RegionMap.current.reveal(text));
    byId("show-all").onclick = () => this.fit();
  }

  setBasemap(layers) {
    this.roads = Object.values(layers.roads).flat();
    drawBasemap(this.map, this.region, layers, this.latLng);
  }

  // A map that was made out of sight, as behind a tab, is fitted once it can be seen.
  followSize() {
    const observer = new ResizeObserver(([{ contentRect }]) => {
      if (!contentRect.height) return;
      if (this.toFit) this.fit(this.toFit); else this.map.invalidateSize();
    });
    observer.observe(byId("map"));
    this.map.on("unload", () => observer.disconnect());
    matchMedia("print").onchange = () => this.fit();
  }

  fit(points = this.region.places.map((place) => place.at)) {
    this.toFit = byId("map").clientHeight ? null : points;
    const corners = L.latLngBounds(points.map(this.latLng)), side = byId("map").clientWidth < 500 ? 20 : 50;
    if (this.toFit) return this.map.setView(corners.getCenter(), 1, { animate: false });
    this.map.invalidateSize();
    return this.map.fitBounds(corners, { paddingTopLeft: [side, 70], paddingBottomRight: [side + 40, 45], maxZoom: this.map.getMaxZoom() - 3, animate: false });
  }

  reveal(name) {
    if (this.toFit) this.fit();
    const number = this.numbers.get(name), { waypoint, at } = this.region.places[number];
    if (waypoint) this.map.setView(this.latLng(at), this.map.getMaxZoom() - 2, { animate: false });
    this.places.reveal(number);
  }

  fitRoute(route) {
    this.fit([this.region.places[route.visits[0][0]].at, ...route.legs.flat()]);
  }

  // Marks the changed roads. Each change has its `point`, its `text`, and whether it is `closed` or only slow.
  setRoadChanges(changes, onPick) {
    this.closures.clearLayers();
    inKey("closures").hidden = !changes.some((change) => change.closed);
    for (const change of changes) {
      const icon = L.divIcon({ html: change.closed ? "✕" : "!", className: "closure", iconSize: [22, 22] });
      L.marker(this.latLng(change.point), { icon, title: change.text, pane: "damage", keyboard: false }).on("click", () => onPick(change)).addTo(this.closures);
    }
  }

  // Returns the point of a drawn road that is nearest to a click, or null if none is within a finger's width.
  onRoad(latLng) {
    const click = this.map.project(latLng);
    let best = null, least = 24;
    for (const line of this.roads ?? []) {
      const points = line.map((at) => this.map.project(this.latLng(at)));
      for (let i = 1; i < points.length; i++) {
        const point = L.LineUtil.closestPointOnSegment(click, points[i - 1], points[i]);
        if (point.distanceTo(click) < least) [best, least] = [point, point.distanceTo(click)];
      }
    }
    return best && this.map.unproject(best);
  }
}
