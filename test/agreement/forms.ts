// The forms that random diagrams must contain, or an agreement test has not tried them.
export const FORMS = [
  /always /,
  /never /,
  /take .* @/,
  /wave .*\$t.* :/,
  /: .*\(odd \?/,
  /-> .*\$t/,
  /reset async/,
  /^(?!.*clock).*tick /s,
  /since\(.*ns/,
  /clock.*since\(/s,
  /changed\(/,
  /onehot/,
  /countones\(/,
  /signed\(/,
  / \* /,
];
