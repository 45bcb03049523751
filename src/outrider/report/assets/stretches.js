// The points from which drones check the roads, and the roads that they have found open.
"use strict";

const STRETCH_FILLS = { "at risk": "#fde3b8", open: "#00795c", blocked: "#b00020" };
const FEW_STRETCHES = 30, STRETCH_ZOOM = 12.5; // many are shown only from this zoom on, or they would hide the roads

class StretchLayer {
  constructor(map, region, latLng, onPick) {
    Object.assign(this, { map, latLng });
    map.createPane("open").style.zIndex = 250;
    this.open = L.polyline([], { ...RISK_STYLES.open, pane: "open", interactive: false, className: "open-road" }).addTo(map);
    this.points = new Map([...region.places.entries()].filter(([, place]) => place.waypoint === "stretch").map(([number, place]) => {
      const point = L.circleMarker(latLng(place.at), { radius: 5, color: "#5b3a00", weight: 1.5, fillOpacity: 1, fillColor: STRETCH_FILLS["at risk"], className: "stretch" });
      point.bindTooltip(element("span", "", place.id));
      return [number, onPick ? point.on("click", () => onPick(place.id)) : point];
    }));
    this.layer = L.layerGroup([...this.points.values()]);
    inKey("stretches").hidden = !this.points.size;
    map.on("zoomend", () => this.followZoom());
    this.followZoom();
  }

  followZoom() {
    if (this.points.size <= FEW_STRETCHES || this.map.getZoom() >= STRETCH_ZOOM) this.layer.addTo(this.map);
    else this.layer.remove();
  }

  // Colours each point by its state among `states`, and draws the `lines` that are known to be open.
  show(states, lines) {
    for (const [number, point] of this.points) {
      const fillColor = STRETCH_FILLS[states[number]];
      if (fillColor) this.layer.addLayer(point.setStyle({ fillColor })); else this.layer.removeLayer(point);
    }
    this.open.setLatLngs(lines.map((line) => line.map(this.latLng)));
    inKey("open").hidden = !lines.length;
  }
}
