// The page is whole without this. Users' words are only ever set as text.
"use strict";

const SECONDS_TO_PLAY = 40;
const MINUTES_IN_A_DAY = 1440;
const TIP_GAP = 14; // pixels from the pointer

function element(tag, parent, text = "") {
  const made = parent.appendChild(document.createElement(tag));
  made.textContent = text;
  return made;
}

// A browser's own tooltip is slow to come, and does not come at all on a touch screen.
function showTips() {
  const tip = element("div", document.body);
  Object.assign(tip, { className: "tip", role: "tooltip", hidden: true });
  const follow = (event) => {
    const target = event.target.closest?.("[title], [data-tip]");
    tip.hidden = !target;
    if (!target) return;
    target.dataset.tip ??= target.title;
    target.removeAttribute("title");
    tip.textContent = target.dataset.tip;
    const beside = (at, size, room) => (at + TIP_GAP + size < room ? at + TIP_GAP : Math.max(at - TIP_GAP - size, 0));
    tip.style.left = `${beside(event.clientX, tip.offsetWidth, innerWidth - TIP_GAP)}px`;
    tip.style.top = `${beside(event.clientY, tip.offsetHeight, innerHeight)}px`;
  };
  document.addEventListener("pointerover", follow);
  document.addEventListener("pointermove", follow);
}

function offerChoice(choice) {
  const select = choice.querySelector("select");
  if (!select) return;
  const panels = [...choice.querySelectorAll(":scope > details")];
  const points = [...document.querySelectorAll(".point")];
  const show = (chosen) => {
    select.selectedIndex = chosen;
    panels.forEach((panel, k) => panel.classList.toggle("chosen", k === chosen));
    points.forEach((point) => point.classList.toggle("chosen", +point.dataset.panel === chosen));
  };
  panels.forEach((panel) => (panel.open = true));
  points.forEach((point) =>
    point.addEventListener("click", (event) => {
      event.preventDefault();
      show(+point.dataset.panel);
    }),
  );
  select.addEventListener("change", () => show(select.selectedIndex));
  choice.classList.add("scripted");
  choice.querySelector(".controls").hidden = false;
  show(select.selectedIndex);
}

function inWords(minutes, run) {
  const whole = Math.floor(minutes);
  if (!run.clock) return `minute ${whole}`;
  const ofDay = ((whole % MINUTES_IN_A_DAY) + MINUTES_IN_A_DAY) % MINUTES_IN_A_DAY;
  const clock = [Math.floor(ofDay / 60), ofDay % 60].map((n) => `${n}`.padStart(2, "0")).join(":");
  return run.end > 2 * MINUTES_IN_A_DAY ? `day ${Math.floor(whole / MINUTES_IN_A_DAY) + 1}, ${clock}` : clock;
}

function showPatients(cell, patients) {
  const shown = JSON.stringify(patients);
  if (cell.dataset.shown === shown) return;
  cell.dataset.shown = shown;
  cell.replaceChildren();
  element("b", cell, patients.length);
  patients.forEach((patient) => (element("i", cell).title = patient));
}

function offerPlayback(player) {
  const run = JSON.parse(player.dataset.run);
  const [button, slider, clock, board] = ["button", "input", "output", "tbody"].map((tag) => player.querySelector(tag));
  const cursor = element("i", player.querySelector(".grid"));
  cursor.className = "now";
  const places = new Map();
  const names = [...new Set(run.steps.map(([, place]) => place))];
  for (const place of names.sort(new Intl.Collator("en", { numeric: true }).compare)) {
    const row = element("tr", board);
    element("td", row, place);
    places.set(place, { steps: [], seen: element("td", row), waiting: element("td", row) });
  }
  for (const [patient, place, joined, start, end] of run.steps) {
    places.get(place).steps.push({ patient, joined, start, end });
  }

  const show = () => {
    const now = +slider.value;
    clock.textContent = inWords(now, run);
    cursor.style.left = `${(100 * (now - run.start)) / Math.max(run.end - run.start, 1)}%`;
    for (const { steps, seen, waiting } of places.values()) {
      const between = (from, to) => steps.filter((s) => s[from] <= now && now < s[to]).map((s) => s.patient);
      showPatients(seen, between("start", "end"));
      showPatients(waiting, between("joined", "start"));
    }
  };

  let frame = null;
  const pause = () => {
    cancelAnimationFrame(frame);
    frame = null;
    button.textContent = "Play";
  };
  const play = () => {
    const from = +slider.value >= run.end - 1 ? run.start : +slider.value;
    const began = performance.now();
    const step = () => {
      const now = from + ((performance.now() - began) / 1000 / SECONDS_TO_PLAY) * (run.end - run.start);
      slider.value = now;
      show();
      if (now < run.end) frame = requestAnimationFrame(step);
      else pause();
    };
    button.textContent = "Pause";
    step();
  };

  Object.assign(slider, { min: run.start, max: run.end, value: run.start });
  button.addEventListener("click", () => (frame === null ? play() : pause()));
  slider.addEventListener("input", () => {
    pause();
    show();
  });
  player.querySelector(".controls").hidden = false;
  show();
}

// The axis stays put above a timeline that scrolls, so it must allow for the scroll bar.
function alignAxis(timeline) {
  const scroll = timeline.querySelector(".scroll");
  new ResizeObserver(() =>
    timeline.style.setProperty("--scrollbar", `${scroll.offsetWidth - scroll.clientWidth}px`),
  ).observe(scroll);
}

showTips();
document.querySelectorAll(".choice").forEach(offerChoice);
document.querySelectorAll(".player").forEach(offerPlayback);
document.querySelectorAll(".timeline.tall").forEach(alignAxis);
