// The profiles that a request has already, from an example or an earlier job, and how new files replace them.

import { button, html } from "../dom.js";

const nameOf = (profile) => `${profile?.table}.${profile?.field}`;
const profilesOf = (options) => (Array.isArray(options.profiles) ? options.profiles : []);

/** Takes out the profiles whose table and field the files name, as they would multiply. The files bring new steps. */
export function makeRoomFor(files, options) {
  const names = files.map((file) => file.name.trim().toLowerCase().split(".", 2).join("."));
  const replaced = profilesOf(options).filter((profile) => names.includes(nameOf(profile)));
  for (const profile of replaced) dropProfile(profile, options);
  if (replaced.length) dropSteps(options);
}

/** A list item for each profile, with a button that takes it out and then calls `onChange`. */
export function profileItems(options, onChange) {
  return profilesOf(options).map((profile) => {
    const text = `Profile ${nameOf(profile)}`;
    const takeBack = () => {
      dropProfile(profile, options);
      onChange();
    };
    return html("li", {}, text, button("×", takeBack, { "aria-label": `Take back: ${text}` }));
  });
}

function dropProfile(profile, options) {
  options.profiles = options.profiles.filter((other) => other !== profile);
  if (options.profiles.length) return;
  delete options.profiles;
  dropSteps(options);
}

function dropSteps(options) {
  delete options.steps;
  delete options.step_s;
  delete options.step_lengths_s;
}
