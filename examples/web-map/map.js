const USES = new Map([
  ["Acker", { label: "Arable", colour: "#f0dc9e" }],
  ["Wiese", { label: "Meadow", colour: "#b5d98f" }],
  ["Wald", { label: "Forest", colour: "#3d8560" }],
  ["Siedlung", { label: "Village", colour: "#c9765a" }],
  ["See", { label: "Lake", colour: "#6db3e2" }],
]);

function append(parent, tag, text = "") {
  const child = parent.appendChild(document.createElement(tag));
  child.textContent = text;
  return child;
}

// Leaflet takes a string as HTML, so attributes go in as the text of elements.
function attributeTable({ feature }) {
  const table = document.createElement("table");
  for (const [name, value] of Object.entries(feature.properties)) {
    const row = append(table, "tr");
    append(row, "th", name);
    append(row, "td", value);
  }
  return table;
}

function legend() {
  const box = L.DomUtil.create("div", "legend leaflet-bar");
  append(box, "b", "Land use (made up)");
  for (const { label, colour } of USES.values()) append(box, "div", label).style.borderColor = colour;
  return box;
}

function style({ properties }) {
  return { fillColor: USES.get(properties.use)?.colour ?? "#ccc", fillOpacity: 1, color: "#fff", weight: 2 };
}

const layer = L.geoJSON(window.landUse, { style, smoothFactor: 0 }).bindPopup(attributeTable);
document.querySelector("#map").replaceChildren();
const map = L.map("map", { zoomSnap: 0.25, maxZoom: 18 }).fitBounds(layer.getBounds(), { padding: [20, 20] });
layer.addTo(map);
L.control.scale({ imperial: false }).addTo(map);
Object.assign(L.control({ position: "bottomright" }), { onAdd: legend }).addTo(map);
