// The map that the report and the live page share. Users' text is only ever set as textContent.
"use strict";

// Okabe and Ito's colours, which people with any common colour blindness can tell apart.
const COLOURS = ["#0072b2", "#e69f00", "#cc79a7", "#009e73", "#56b4e9", "#d55e00", "#000000"];

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

function colourOf(vehicle) {
  const number = Number(vehicle.split("-")[1]) - 1;
  return COLOURS[(vehicle.startsWith("truck") ? number : 3 + number) % COLOURS.length];
}

function badge(vehicle) {
  const [kind, number] = vehicle.split("-");
  const made = element("span", `badge ${kind}`, kind[0].toUpperCase() + number);
  made.style.borderColor = colourOf(vehicle);
  return made;
}

// With the minute of a midnight, it is the time of day.
function clock(time, geographic, midnight = null) {
  if (midnight !== null) {
    const minute = ((Math.round(time - midnight) % 1440) + 1440) % 1440;
    return [Math.floor(minute / 60), minute % 60].map((part) => String(part).padStart(2, "0")).join(":");
  }
  if (!geographic) return String(Number(time.toPrecision(time < 100 ? 4 : 7)));
  const hours = Math.floor(Math.round(time) / 60), minutes = Math.round(time) % 60;
  return hours ? `${hours} h ${String(minutes).padStart(2, "0")} min` : `${minutes} min`;
}

// The part of a line of points up to a share of its length.
function partOf(line, share) {
  const steps = line.slice(1).map((p, i) => Math.hypot(p[0] - line[i][0], p[1] - line[i][1]));
  let left = share * steps.reduce((sum, step) => sum + step, 0);
  for (let i = 0; i < steps.length; i++) {
    if (left < steps[i]) {
      const between = line[i].map((from, axis) => from + (left / steps[i]) * (line[i + 1][axis] - from));
      return [...line.slice(0, i + 1), between];
    }
    left -= steps[i];
  }
  return line;
}

class RegionMap {
  constructor(container, region, onPick) {
    this.region = region;
    const extent = L.bounds(region.places.map((place) => place.at));
    const scale = 500 / (Math.max(extent.getSize().x, extent.getSize().y) || 1);
    this.latLng = region.geographic
      ? ([x, y]) => [y, x]
      : ([x, y]) => [(y - extent.min.y) * scale, (x - extent.min.x) * scale];
    this.map = L.map(container, {
      crs: region.geographic ? L.CRS.EPSG3857 : L.CRS.Simple,
      minZoom: region.geographic ? 1 : -3, maxZoom: region.geographic ? 18 : 8,
      zoomSnap: 0, attributionControl: false, zoomAnimation: false,
    });
    this.fit();
    if (region.geographic) L.control.scale({ imperial: false }).addTo(this.map);
    if (region.chances) this.addChances(region.chances);
    document.getElementById("no-fly-key").hidden = !region.no_fly.length;
    for (const rings of region.no_fly) {
      const style = { color: "#8c1d40", weight: 1.5, dashArray: "4 3", fillOpacity: 0.12, className: "no-fly" };
      L.polygon(rings.map((ring) => ring.map(this.latLng)), style).bindTooltip("No-fly area", { sticky: true }).addTo(this.map);
    }
    const roads = region.roads.map((line) => line.map(this.latLng));
    L.polyline(roads, { color: "#c3c3bd", weight: 1.5, interactive: false }).addTo(this.map);
    this.routeLayer = L.layerGroup().addTo(this.map);
    this.closureLayer = L.layerGroup().addTo(this.map);
    this.markers = region.places.map((place) => this.addPlace(place, onPick));
    this.tracks = [];
    this.map.on("zoomend", () => this.thinLabels());
    this.thinLabels();
    matchMedia("print").addEventListener("change", () => this.fit());
  }

  fit() {
    const corners = L.latLngBounds(this.region.places.map((place) => this.latLng(place.at)));
    this.map.invalidateSize();
    this.map.fitBounds(corners, { paddingTopLeft: [45, 25], paddingBottomRight: [85, 48], animate: false });
  }

  // A halo for each village, from pale for no chance of damage to dark for the highest.
  addChances(chances) {
    const highest = chances.reduce((most, own) => Math.max(most, own), 0);
    const colour = (share) => `hsl(${50 - 75 * share} ${90 - 35 * share}% ${93 - 38 * share}%)`;
    const renderer = L.svg({ pane: "tilePane" });
    const ranked = [...chances.entries()].filter(([, own]) => own !== null).sort(([, a], [, b]) => a - b);
    for (const [number, own] of ranked) {
      const style = { radius: 13, stroke: false, fillOpacity: 1, fillColor: colour(own / highest), className: "chance" };
      L.circleMarker(this.latLng(this.region.places[number].at), { ...style, renderer, interactive: false }).addTo(this.map);
    }
    const bar = element("i", "bar");
    bar.style.background = `linear-gradient(to right, ${[0, 0.25, 0.5, 0.75, 1].map(colour)})`;
    const key = L.control({ position: "bottomright" });
    key.onAdd = () => element("div", "chances", "Chance of damage, before any report: 0", bar, `${Number((100 * highest).toPrecision(2))}%`);
    key.addTo(this.map);
  }

  addPlace(place, onPick) {
    const html = element("span", place.depot ? "place depot" : "place unknown",
      element("i", "shape"), element("span", "label", place.id));
    html.style.width = html.style.height = "24px";
    const icon = L.divIcon({ html, className: "", iconSize: [24, 24] });
    const marker = L.marker(this.latLng(place.at), { icon, title: place.id, keyboard: false });
    if (onPick) marker.on("click", () => onPick(place.id));
    marker.addTo(this.map);
    return html;
  }

  thinLabels() {
    const boxes = [];
    const depotsFirst = [...this.region.places.entries()].sort(([, a], [, b]) => b.depot - a.depot);
    depotsFirst.forEach(([number, place]) => {
      const at = this.map.project(this.latLng(place.at));
      const box = L.bounds([at.x - 6, at.y - 8], [at.x + 14 + 6.5 * place.id.length, at.y + 8]);
      const crowded = this.markers.length > 100 && !place.depot && this.nearest(number) < 30;
      const shown = !crowded && !boxes.some((other) => other.intersects(box));
      if (shown) boxes.push(box);
      this.markers[number].lastChild.hidden = !shown;
    });
  }

  // Pixels from a place to the nearest other.
  nearest(number) {
    if (!this.gaps) {
      const flat = this.region.places.map((place) => this.map.project(this.latLng(place.at), 0));
      this.gaps = flat.map((a) => flat.reduce((least, b) => (a === b ? least : Math.min(least, a.distanceTo(b))), Infinity));
    }
    return this.gaps[number] * 2 ** this.map.getZoom();
  }

  setVillages(stateOf, picked) {
    this.markers.forEach((marker, number) => {
      const { id, depot } = this.region.places[number];
      const name = `place ${depot ? "depot" : stateOf(number, id)}${id === picked ? " picked" : ""}`;
      if (marker.className !== name) marker.className = name;
    });
  }

  setClosures(points) {
    this.closureLayer.clearLayers();
    const icon = L.divIcon({ html: "✕", className: "closure", iconSize: [20, 20] });
    for (const at of points) L.marker(this.latLng(at), { icon, zIndexOffset: 500, interactive: false, keyboard: false }).addTo(this.closureLayer);
  }

  // A route is drawn faintly as a whole, and in full as far as the vehicle has come.
  setRoutes(routes, wholeOpacity) {
    this.routeLayer.clearLayers();
    document.getElementById("sortie-key").hidden = routes.every((route) => route.carrier === null);
    this.tracks = routes.map((route, number) => {
      const drone = route.kind === "drone";
      const style = { color: colourOf(route.numbered), weight: drone ? 2 : 3.5, dashArray: drone ? "6 6" : null, interactive: false };
      L.polyline(this.lines(route, route.legs), { ...style, opacity: wholeOpacity }).addTo(this.routeLayer);
      route.sorties.forEach((span, n) => this.addSortie(route, span, n + 1));
      // Fanned out to the left, so that vehicles at one place and its name can all be read.
      const turn = Math.PI * ((number + 0.5) / routes.length - 0.5) * 1.2;
      const reach = Math.min(40, 14 + 4 * routes.length);
      const anchor = [17 + reach * Math.cos(turn), 10 - reach * Math.sin(turn)];
      const icon = L.divIcon({ html: badge(route.numbered), className: "vehicle", iconSize: [28, 20], iconAnchor: anchor });
      const marker = L.marker([0, 0], { icon, zIndexOffset: 1000, interactive: false, keyboard: false });
      return { route, done: L.polyline([], style).addTo(this.routeLayer), marker: marker.addTo(this.routeLayer) };
    });
  }

  // The first of a route's legs, as lines. A carried drone leaves none where it rides.
  lines(route, legs) {
    const spans = route.carrier === null ? [[0, legs.length]] : route.sorties;
    return spans.map((span) => legs.slice(...span).flat().map(this.latLng)).filter((line) => line.length);
  }

  addSortie(route, span, number) {
    for (const [end, sign, what] of [[0, "▲", "launch at"], [1, "▼", `meet ${route.carrier} at`]]) {
      const place = this.region.places[route.visits[span[end]][0]], html = element("span", "", sign);
      html.style.color = colourOf(route.numbered);
      const icon = L.divIcon({ html, className: "sortie-end", iconSize: [12, 12], iconAnchor: [12 * end, 21] });
      const title = `${route.vehicle}, sortie ${number}: ${what} ${place.id}`;
      L.marker(this.latLng(place.at), { icon, title, keyboard: false }).addTo(this.routeLayer);
    }
  }

  setTime(time) {
    for (const { route, done, marker } of this.tracks) {
      const start = route.legs.length ? route.legs[0][0] : this.region.places[route.visits[0][0]].at, legs = [];
      route.legs.forEach((leg, i) => {
        const left = route.visits[i][2], arrives = route.visits[i + 1][1];
        if (time >= arrives) legs.push(leg);
        else if (time > left) legs.push(partOf(leg, (time - left) / (arrives - left)));
      });
      done.setLatLngs(this.lines(route, legs));
      marker.setLatLng(this.latLng(legs.at(-1)?.at(-1) ?? start));
    }
  }
}
