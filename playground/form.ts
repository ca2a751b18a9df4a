/** A form for a structure's parameters. */
import type { Parameter, Parameters } from '@warpsmith/runtime/structure';
import type { Spec } from './protocol.js';

function choicesOf(parameter: Parameter): readonly unknown[] | undefined {
  if (parameter.type === 'boolean') return [true, false];
  return 'choices' in parameter ? parameter.choices : undefined;
}

function fieldFor(name: string, parameter: Parameter): HTMLLabelElement {
  const choices = choicesOf(parameter);
  const control = document.createElement(choices ? 'select' : 'input');
  if (control instanceof HTMLInputElement) control.placeholder = 'default';
  if (choices && parameter.default === undefined) control.append(new Option('default', ''));
  control.append(...(choices ?? []).map((choice) => new Option(String(choice))));
  Object.assign(control, { name, value: String(parameter.default ?? '') });
  const label = Object.assign(document.createElement('label'), { title: parameter.description });
  label.append(name, control);
  return label;
}

export function showFields(form: HTMLFormElement, parameters: Parameters): void {
  form.replaceChildren(
    ...Object.entries(parameters).map(([name, parameter]) => fieldFor(name, parameter)),
  );
}

/** The generator does the checking, so what is not a number goes to it as text. */
export function specIn(form: HTMLFormElement): Spec {
  const spec: Spec = {};
  new FormData(form).forEach((entry, name) => {
    const text = String(entry).trim();
    if (text === 'true' || text === 'false') spec[name] = text === 'true';
    else if (text !== '') spec[name] = Number.isFinite(Number(text)) ? Number(text) : text;
  });
  return spec;
}
