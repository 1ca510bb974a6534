// Swaps in the frames that Python computed at build time. No formula or plot lives here.
for (const explorer of document.querySelectorAll(".explorer")) {
  const { texts, lines, frames } = JSON.parse(explorer.querySelector("script").textContent);
  const sliders = [...explorer.querySelectorAll("input[type=range]")];
  const reset = explorer.querySelector("button");
  const unpack = (numbers) => numbers.map((number) => lines[number]).join("");

  const labelSliders = () =>
    sliders.forEach((slider, place) => {
      const text = texts[place][slider.value];
      slider.nextElementSibling.textContent = text;
      slider.setAttribute("aria-valuetext", text);
    });

  const redraw = () => {
    // Frames are stored with the last slider changing fastest.
    const state = sliders.reduce(
      (index, slider, place) => index * texts[place].length + slider.valueAsNumber,
      0,
    );
    const [table, figure] = frames[state];
    explorer.querySelector(".explorer-table").innerHTML = unpack(table);
    explorer.querySelector(".explorer-figure").innerHTML = unpack(figure);
    labelSliders();
  };

  explorer.addEventListener("input", redraw);
  reset.addEventListener("click", () => {
    for (const slider of sliders) slider.value = slider.defaultValue;
    redraw();
  });
  // The theme turns the page on the arrow keys, which here belong to the slider.
  explorer.addEventListener("keydown", (event) => {
    if (event.key.startsWith("Arrow")) event.stopPropagation();
  });
  for (const control of [...sliders, reset]) control.disabled = false;
  labelSliders();
}
