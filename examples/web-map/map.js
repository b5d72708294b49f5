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

// Attributes go in as the text of elements, never as HTML.
function attributeTable({ properties }) {
  const table = document.createElement("table");
  for (const [name, value] of Object.entries(properties)) {
    const row = append(table, "tr");
    append(row, "th", name);
    append(row, "td", value);
  }
  return table;
}

function legend() {
  const box = document.createElement("div");
  box.className = "legend maplibregl-ctrl maplibregl-ctrl-group";
  append(box, "b", "Land use (made up)");
  for (const { label, colour } of USES.values()) append(box, "div", label).style.borderColor = colour;
  return box;
}

function style(url) {
  const layer = { source: "tiles", "source-layer": "land-use" };
  const colours = ["match", ["get", "use"], ...[...USES].flatMap(([use, { colour }]) => [use, colour]), "#ccc"];
  const closeUp = ["interpolate", ["linear"], ["zoom"], 12, 0, 14, 1];
  return {
    version: 8,
    sources: { tiles: { type: "vector", url } },
    layers: [
      { ...layer, id: "areas", type: "fill", paint: { "fill-color": colours } },
      { ...layer, id: "borders", type: "line", paint: { "line-color": "#444", "line-opacity": closeUp } },
    ],
  };
}

/** One of the files that prepare.js has packed. */
function unpacked(name, type) {
  return new File([Uint8Array.from(atob(window.files[name]), (letter) => letter.charCodeAt(0))], name, { type });
}

async function show() {
  const scriptUrl = (name) => URL.createObjectURL(unpacked(name, "text/javascript"));
  const maplibre = await import(scriptUrl("library"));
  maplibre.setWorkerUrl(scriptUrl("worker"));

  const archive = new pmtiles.PMTiles(new pmtiles.FileSource(unpacked("tiles")));
  const protocol = new pmtiles.Protocol();
  protocol.add(archive);
  maplibre.addProtocol("pmtiles", protocol.tile);
  const { minLon, minLat, maxLon, maxLat, minZoom } = await archive.getHeader();

  document.querySelector("#map").replaceChildren();
  const map = new maplibre.Map({
    container: "map",
    style: style("pmtiles://tiles"),
    bounds: [minLon, minLat, maxLon, maxLat],
    fitBoundsOptions: { padding: 20 },
    minZoom,
    attributionControl: false,
  });
  map.addControl(new maplibre.NavigationControl({ showCompass: false }));
  map.addControl(new maplibre.ScaleControl());
  map.addControl({ onAdd: legend, onRemove() {} }, "bottom-right");
  map.on("click", "areas", ({ lngLat, features }) => {
    new maplibre.Popup().setLngLat(lngLat).setDOMContent(attributeTable(features[0])).addTo(map);
  });
  return map;
}

window.shownMap = window.files && show();
