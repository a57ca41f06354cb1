for (const plot of document.querySelectorAll(".plot")) {
  const { data, layout } = JSON.parse(plot.nextElementSibling.textContent);
  // The buttons are listed, since some of plotly's own lead to its website.
  const modeBarButtons = [["toImage", "resetScale2d"]];
  Plotly.newPlot(plot, data, layout, { responsive: true, displaylogo: false, modeBarButtons });
}
// A drawing that is wider than the screen opens on what it marks.
for (const frame of document.querySelectorAll(".drawing")) {
  const marked = frame.querySelector(".bottleneck") ?? frame.querySelector(".scarce");
  if (marked) {
    const [inner, outer] = [marked.getBoundingClientRect(), frame.getBoundingClientRect()];
    frame.scrollLeft = inner.left - outer.left - (outer.width - inner.width) / 2;
  }
}
