import { actionOf, paint, radio } from "./style.js";
import { judge, type Key, type Verdict, type Widget, type WidgetOptions } from "./widget.js";

const SWITCHING = ["up", "down", "left", "right", "space"];

/** Options of `Confirm`. `active` and `inactive` are the words for yes and no, as in clack. */
export interface ConfirmOptions extends WidgetOptions<boolean> {
  readonly active: string;
  readonly inactive: string;
}

/** Asks for yes or no. The letters y and n answer at once. */
export class Confirm implements Widget<boolean> {
  private readonly options: ConfirmOptions;
  private isYes: boolean;

  constructor(options: ConfirmOptions) {
    this.options = options;
    this.isYes = options.onEnter;
  }

  press(key: Key): boolean {
    const letter = key.text?.toLowerCase();
    const isAnswer = letter === "y" || letter === "n";
    if (isAnswer) this.isYes = letter === "y";
    else if (SWITCHING.includes(actionOf(key))) this.isYes = !this.isYes;
    return isAnswer || key.name === "return";
  }

  submit(): Promise<Verdict<boolean>> {
    return judge(this.isYes, this.options.validate);
  }

  body(): string[] {
    const { active, inactive } = this.options;
    return [`${radio(active, this.isYes)} ${paint().dim("/")} ${radio(inactive, !this.isYes)}`];
  }

  hints(): string[] {
    return [];
  }

  summary(): string {
    return this.isYes ? this.options.active : this.options.inactive;
  }
}
