// The area alerted, traced from the cells of a grid as smooth shapes (marching squares).

const SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]];

/** Above a half inside the area. It is smoothed, but its edge never passes the centre of a cell. */
function insideness({ rows, columns }, codes, steps) {
  const inside = (row, column) => codes[clamp(row, 0, rows - 1) * columns + clamp(column, 0, columns - 1)] < steps;
  return Float32Array.from(codes, (code, cell) => {
    const [row, column] = [Math.floor(cell / columns), cell % columns];
    let count = 0;
    for (let up = -1; up <= 1; up++) for (let across = -1; across <= 1; across++) count += inside(row + up, column + across);
    return code < steps ? Math.max(count / 9, 0.55) : Math.min(count / 9, 0.45);
  });
}

/** Paths of the `fill` and `edge` of the cells that the first `steps` took in, counted in cells from the south-west. */
function traceArea(grid, codes, steps) {
  const { rows, columns } = grid;
  const levels = insideness(grid, codes, steps);
  const [fill, edge] = [new Path2D(), new Path2D()];
  for (let row = 0; row < rows - 1; row++) {
    let whole = 0;
    for (let column = 0; column < columns; column++) {
      const corners = column < columns - 1 ? SQUARE.map(([x, y]) => levels[(row + y) * columns + column + x]) : [];
      const held = corners.filter((level) => level > 0.5).length;
      if (held === 4) {
        whole++;
        continue;
      }
      if (whole) fill.rect(column - whole, row, whole, 1);
      whole = 0;
      if (!held) continue;
      const piece = new Path2D();
      let crossings = 0;
      SQUARE.forEach(([x, y], i) => {
        const next = (i + 1) % 4;
        if (corners[i] > 0.5) piece.lineTo(column + x, row + y);
        if (corners[i] > 0.5 === corners[next] > 0.5) return;
        const share = (0.5 - corners[i]) / (corners[next] - corners[i]);
        const point = [column + x + share * (SQUARE[next][0] - x), row + y + share * (SQUARE[next][1] - y)];
        piece.lineTo(...point);
        edge[crossings++ % 2 ? "lineTo" : "moveTo"](...point);
      });
      fill.addPath(piece);
    }
  }
  return { fill, edge };
}
