// Draws what lies under the villages.
"use strict";

const WATER = "#8fbfe0";
const ROAD_STYLES = {
  track: { color: "#b3aa9a", weight: 1, dashArray: "3 3" },
  minor: { color: "#b8b4aa", weight: 1 },
  road: { color: "#9b968b", weight: 1.8 },
  main: { color: "#8d8678", weight: 4.5 },
  closed: { color: "#b00020", weight: 3, dashArray: "2 5" },
};
// These differ in their dashes too, for those who cannot tell the colours apart.
const RISK_STYLES = {
  at_risk: { color: "#d97706", weight: 5, dashArray: "7 6", lineCap: "butt" },
  open: { color: "#00795c", weight: 5 },
  blocked: { ...ROAD_STYLES.closed, weight: 5, dashArray: "1 7" },
};
const MAIN_ROAD_FILL = { color: "#fdf3c8", weight: 2.5 };

const inKey = (name) => document.querySelector(`.legend [data-key=${name}]`);

function drawBasemap(map, region, layers, latLng) {
  const renderer = L.canvas({ pane: "tilePane", padding: 0.3 });
  const draw = (shape, lines, style) => lines?.length
    && shape(lines.map((line) => line.map(latLng)), { renderer, interactive: false, ...style }).addTo(map);
  if (layers.relief) {
    map.createPane("relief").style.zIndex = 100;
    L.imageOverlay(layers.relief.image, layers.relief.corners.map(latLng), { pane: "relief", className: "relief", alt: "" }).addTo(map);
  }
  if (region.chances) drawChances(map, region, latLng, inKey("chances"));
  draw(L.polygon, layers.lakes, { color: WATER, weight: 1, fillColor: "#bcdcf0", fillOpacity: 1 });
  draw(L.polyline, layers.shores, { color: WATER, weight: 1 });
  draw(L.polyline, layers.rivers, { color: WATER, weight: 2 });
  draw(L.polyline, layers.hazard, { color: "#c2571a", weight: 1.5, opacity: 0.75 });
  for (const [name, style] of Object.entries(ROAD_STYLES)) {
    draw(L.polyline, layers.roads[name], style);
    if (name === "main") draw(L.polyline, layers.roads.main, MAIN_ROAD_FILL);
  }
  for (const name of ["at_risk", "blocked"]) draw(L.polyline, layers[name], RISK_STYLES[name]);
  for (const rings of layers.no_fly || []) {
    const style = { color: "#8c1d40", weight: 1.5, dashArray: "4 3", fillOpacity: 0.12, className: "no-fly" };
    L.polygon(rings.map((ring) => ring.map(latLng)), style).bindTooltip("No-fly area", { sticky: true }).addTo(map);
  }
  for (const at of layers.epicentres || []) {
    const icon = L.divIcon({ html: "★", className: "epicentre", iconSize: [24, 24] });
    L.marker(latLng(at), { icon, title: "Epicentre", keyboard: false, zIndexOffset: -1000 }).addTo(map);
  }
  const present = { ...layers, ...layers.roads, chances: region.chances };
  for (const name of ["main", "closed", "at_risk", "blocked", "hazard", "epicentres", "no_fly", "chances"]) inKey(name).hidden = !present[name]?.length;
  inKey("credit").hidden = !region.has_roads;
}

// Draws a halo for each village, from pale for no chance of damage to dark for the highest.
function drawChances(map, region, latLng, key) {
  const highest = region.chances.reduce((most, chance) => Math.max(most, chance), 0);
  const colour = (share) => `hsl(${50 - 35 * share} 95% ${93 - 33 * share}%)`;
  map.createPane("chances").style.cssText = "z-index: 150; opacity: .45";
  const renderer = L.canvas({ pane: "chances", padding: 0.3 });
  const ranked = [...region.chances.entries()].filter(([, chance]) => chance !== null).sort(([, a], [, b]) => a - b);
  for (const [number, chance] of ranked) {
    const style = { radius: 20, stroke: false, fillOpacity: 1, fillColor: colour(chance / highest) };
    L.circleMarker(latLng(region.places[number].at), { ...style, renderer, interactive: false }).addTo(map);
  }
  key.querySelector(".bar").style.background = `linear-gradient(to right, ${[0, 0.5, 1].map(colour)})`;
  key.lastChild.textContent = `${Number((100 * highest).toPrecision(2))}%`;
}
