// Sets up the element in which textual-serve's script starts its terminal.
"use strict";

const terminal = document.getElementById("terminal");
const startTerminal = window.onload;

const socketUrl = new URL("ws", location.href);
socketUrl.protocol = location.protocol === "https:" ? "wss:" : "ws:";
terminal.dataset.sessionWebsocketUrl = socketUrl;

// A browser counts HTTPS as secure, and also a page from its own machine.
document.getElementById("unencrypted").hidden = isSecureContext;

// The client needs 80 columns and 24 rows. A cell is about 0.62 by 1.35 times the size of the type.
const fitting = Math.min(terminal.clientWidth / (82 * 0.62), terminal.clientHeight / (24 * 1.35));
terminal.dataset.fontSize = Math.max(6, Math.min(16, Math.floor(fitting)));

// The script sets up a WebGL renderer and at once replaces it with a plain canvas. Without a
// graphics card that takes seconds, so it is told that there is no WebGL, which it accepts.
const getContext = HTMLCanvasElement.prototype.getContext;
HTMLCanvasElement.prototype.getContext = function (kind, ...options) {
  return kind === "webgl2" ? null : getContext.call(this, kind, ...options);
};

// The terminal measures its cells once, so the font must be there first.
window.onload = async () => {
  await Promise.allSettled([document.fonts.load("16px 'Roboto Mono'")]);
  startTerminal();
};

// The terminal reports its focus over the socket, so that must be open first.
new MutationObserver(() => {
  if (terminal.classList.contains("-connected")) terminal.querySelector("textarea").focus();
}).observe(terminal, { attributeFilter: ["class"] });

// The right button takes a move back.
terminal.addEventListener("contextmenu", (event) => event.preventDefault());
