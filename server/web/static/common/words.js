// Numbers and enum values as people read them.

export const number = (value) => value.toLocaleString("en");

export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

export const spelled = (name) => name[0] + name.slice(1).toLowerCase().replaceAll("_", " ");
