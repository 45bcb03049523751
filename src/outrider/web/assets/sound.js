// Sounds each new alarm, again and again, until somebody touches the page or the alarm ends.
"use strict";

const MUTED_AS = "outrider-muted", RING_EVERY_MS = 8000;
const TONES_HZ = [880, 660, 880, 660], TONE_S = 0.22;

class AlarmSound {
  constructor(onChange) {
    Object.assign(this, { onChange, standing: [], unnoticed: [], audio: new AudioContext(), muted: stored(MUTED_AS) === true });
    this.audio.addEventListener("statechange", onChange);
    for (const name of ["click", "keydown"]) {
      document.addEventListener(name, () => {
        this.unnoticed = [];
        this.audio.resume();
      }, true);
    }
    setInterval(() => this.unnoticed.length && this.ring(), RING_EVERY_MS);
  }

  // A browser keeps a page silent until it has been touched.
  get isBarred() { return !this.muted && this.audio.state !== "running"; }

  // Takes the texts of all the alarms that stand now.
  follow(alarms) {
    const fresh = alarms.filter((alarm) => !this.standing.includes(alarm));
    this.standing = alarms;
    this.unnoticed = [...this.unnoticed.filter((alarm) => alarms.includes(alarm)), ...fresh];
    if (fresh.length) this.ring();
  }

  // To unmute also plays the sound, so that the user can check the volume.
  toggle() {
    this.muted = !this.muted;
    store(MUTED_AS, this.muted);
    this.audio.resume().then(() => this.ring());
    this.onChange();
  }

  ring() {
    if (this.muted || this.isBarred) return;
    const { audio } = this, tone = audio.createOscillator();
    tone.type = "square";
    TONES_HZ.forEach((hertz, n) => tone.frequency.setValueAtTime(hertz, audio.currentTime + n * TONE_S));
    tone.connect(new GainNode(audio, { gain: 0.25 })).connect(audio.destination);
    tone.start();
    tone.stop(audio.currentTime + TONES_HZ.length * TONE_S);
  }
}
