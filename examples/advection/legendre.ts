/** The Legendre polynomials of degrees 0 to `degree`, at x. */
export function legendre(degree: number, x: number): number[] {
  const values = [1, x];
  for (let n = 1; n < degree; n++)
    values.push(((2 * n + 1) * x * values[n] - n * values[n - 1]) / (n + 1));
  return values.slice(0, degree + 1);
}

/** Gauss's rule on -1 to 1, by Newton's method. */
export function gaussRule(count: number): { node: number; weight: number }[] {
  const slopeAt = (x: number): number => {
    const values = legendre(count, x);
    return (count * (x * values[count] - values[count - 1])) / (x * x - 1);
  };
  return Array.from({ length: count }, (_, i) => {
    let node = -Math.cos((Math.PI * (i + 0.75)) / (count + 0.5));
    for (let step = 0; step < 20; step++) node -= legendre(count, node)[count] / slopeAt(node);
    return { node, weight: 2 / ((1 - node * node) * slopeAt(node) ** 2) };
  });
}
