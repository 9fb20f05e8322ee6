import { type Colors, colors, stderrColors } from "../../colors/index.js";
import { drawnStream } from "../../runtime/terminal/index.js";
import { clackSettings } from "../clack/choose.js";
import { S_RADIO_ACTIVE, S_RADIO_INACTIVE } from "../symbols.js";
import type { Key } from "./widget.js";

/** The colours of the stream that questions are drawn on. */
export function paint(): Colors {
  return drawnStream() === 1 ? colors : stderrColors;
}

/** Styles each line by itself, so that no style reaches the guide line beside the next. */
export function eachLine(text: string, style: (line: string) => string): string {
  return text.split("\n").map(style).join("\n");
}

/** One of several choices that exclude each other. */
export function radio(label: string, isActive: boolean): string {
  const { green, dim } = paint();
  return isActive
    ? `${green(S_RADIO_ACTIVE)} ${label}`
    : `${dim(S_RADIO_INACTIVE)} ${eachLine(label, dim)}`;
}

/** What a key does where letters type nothing. Clack's aliases make `j` mean down, for example. */
export function actionOf({ name = "" }: Key): string {
  return clackSettings().aliases.get(name) ?? name;
}
