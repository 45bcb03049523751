// The villages on a map. Dense ones are clustered. Damaged ones have clusters of their own, drawn on top.
"use strict";

const FEWEST_TO_CLUSTER = 40;
const ASIDE = 22; // pixels by which a base is drawn above a village on the same spot, which it would hide
const ON_TOP = { depot: 3000, damaged: 2000, urgent: 1500, served: 200, unknown: 100 };

// Of thousands of villages, only those in sight get elements.
const PlaceIcon = L.DivIcon.extend({
  options: { className: "", iconSize: [24, 24] },
  createIcon(old) {
    const { state, name } = this.options;
    this.label = element("span", { class: "label", hidden: true }, name);
    this.options.html = element("span", `place ${state}`, element("i", "shape"), this.label);
    return L.DivIcon.prototype.createIcon.call(this, old);
  },
});

class PlaceLayer {
  constructor(map, region, latLng, onPick) {
    this.map = map;
    const count = region.places.filter((place) => !place.waypoint).length;
    this.clusters = count >= FEWEST_TO_CLUSTER;
    const radius = count > 1000 ? 55 : count > 150 ? 34 : 20;
    map.createPane("damage").style.zIndex = 620;
    this.others = this.group(radius, "markerPane", (markers) => (markers.some((marker) => marker.state === "unknown") ? "unseen" : "seen"));
    this.damage = this.group(radius / 2, "damage", () => "waits");
    const villageSpots = new Set(region.places.filter((place) => !place.depot).map((place) => String(place.at)));
    this.markers = region.places.map((place) => {
      const marker = Object.assign(L.marker(latLng(place.at), { title: place.id, keyboard: false }), { place, state: null, lift: place.depot && villageSpots.has(String(place.at)) ? ASIDE : 0 });
      return onPick ? marker.on("click", () => onPick(place.id)) : marker;
    });
    map.on("moveend", () => this.thinLabels());
    for (const group of [this.others, this.damage]) group.on("spiderfied", () => this.thinLabels());
  }

  group(maxClusterRadius, clusterPane, classOf) {
    if (!this.clusters) return L.featureGroup().addTo(this.map);
    const iconCreateFunction = (cluster) => {
      cluster.options.keyboard = false;
      const html = element("span", `cluster ${classOf(cluster.getAllChildMarkers())}`, String(cluster.getChildCount()));
      return L.divIcon({ html, className: "centred", iconSize: [26, 26] });
    };
    return L.markerClusterGroup({ maxClusterRadius, clusterPane, iconCreateFunction, showCoverageOnHover: false, animate: false }).addTo(this.map);
  }

  groupOf(state) {
    return ["damaged", "urgent"].includes(state) ? this.damage : this.others;
  }

  // Gives each village the state that `stateOf` returns for its number. Only what has changed is drawn again.
  setStates(stateOf) {
    const stateAt = ({ place }, number) => (place.depot ? "depot" : place.waypoint ? null : stateOf(number));
    const changed = this.markers.map((marker, number) => [marker, stateAt(marker, number)]).filter(([marker, state]) => marker.state !== state);
    const inBulk = (group, method, markers) => (this.clusters ? markers.length && group[`${method}s`](markers) : markers.forEach((marker) => group[method](marker)));
    for (const group of [this.others, this.damage]) {
      inBulk(group, "removeLayer", changed.map(([marker]) => marker).filter((marker) => marker.state && this.groupOf(marker.state) === group));
    }
    for (const [marker, state] of changed) {
      marker.state = state;
      const pane = ON_TOP[state] > 1000 ? "damage" : "markerPane";
      Object.assign(marker.options, { icon: new PlaceIcon({ state, name: marker.place.id, iconAnchor: [12, 12 + marker.lift] }), pane, zIndexOffset: ON_TOP[state] || 0 });
      if (state === "depot") marker.addTo(this.map);
    }
    for (const group of [this.others, this.damage]) {
      inBulk(group, "addLayer", changed.filter(([, state]) => state !== "depot" && this.groupOf(state) === group).map(([marker]) => marker));
    }
    if (changed.length) this.thinLabels();
  }

  // Chooses which names to show. Depots, damaged villages and large ones come first, and no name
  // covers another. Only a depot's may cover a damaged village.
  thinLabels() {
    const box = (at, left, right) => L.bounds([at.x - left, at.y - 7], [at.x + right, at.y + 7]);
    const rank = ({ place, state }) => (ON_TOP[state] > 1000 ? 1e9 * ON_TOP[state] : 0) + (place.people || 0);
    const drawn = [];
    this.map.eachLayer((layer) => (layer.place || layer.getChildCount) && drawn.push([layer, this.map.latLngToLayerPoint(layer.getLatLng()).subtract([0, layer.lift ?? 0])]));
    const taken = drawn.map(([layer, at]) => (layer.place ? box(at, 5, 5) : box(at, 10, 10)));
    const damage = taken.filter((_, n) => drawn[n][0].options.pane === "damage"), names = [];
    for (const [marker, at] of drawn.filter(([layer]) => layer.place).sort(([a], [b]) => rank(b) - rank(a))) {
      const nameBox = box(at, -10, 12 + 6.5 * marker.place.id.length), free = (boxes) => !boxes.some((other) => other.intersects(nameBox));
      const shown = free(names) && (marker.place.depot || free(ON_TOP[marker.state] > 1000 ? damage : taken));
      if (shown) names.push(nameBox);
      marker.options.icon.label.hidden = !shown;
    }
  }

  // Centres on a place, zooms in until it is in no cluster, and draws a ring round it.
  reveal(number) {
    const marker = this.markers[number], at = marker.getLatLng(), { map } = this;
    const isAlone = () => !this.clusters || marker.place.waypoint || map.hasLayer(marker);
    map.setView(at, map.getZoom(), { animate: false });
    while (!isAlone() && map.getZoom() < map.getMaxZoom()) map.setView(at, Math.floor(map.getZoom()) + 1, { animate: false });
    this.ring?.remove();
    this.ring = L.marker(at, { icon: L.divIcon({ className: "found", iconSize: [36, 36] }), interactive: false, keyboard: false }).addTo(map);
    if (map.hasLayer(marker)) marker.options.icon.label.hidden = false;
  }
}
