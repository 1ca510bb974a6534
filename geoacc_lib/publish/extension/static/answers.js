// Checks a typed answer against the key that the chapter computed.
for (const box of document.querySelectorAll(".answer-box")) {
  box.addEventListener("submit", (event) => {
    event.preventDefault();
    const typed = box.querySelector("input").value.trim().replace(",", ".").replace("−", "-");
    const key = Number(box.dataset.value);
    const isRight = Math.abs(Number(typed) - key) <= Number(box.dataset.rtol) * Math.abs(key);
    const isNumber = typed !== "" && Number.isFinite(Number(typed));
    const outcome = isNumber ? (isRight ? "right" : "wrong") : "unreadable";
    box.querySelector("output").textContent = box.dataset[outcome];
  });
}
