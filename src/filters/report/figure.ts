/** A chart, as the page's data describes it to src/filters/report/charts.ts. */

export interface Axis {
  label: string;
  /** `band` is for names, and `count` for a few whole numbers. */
  scale: 'band' | 'linear' | 'log' | 'count';
  unit?: 'bytes' | 'percent' | 'power' | 'whole';
}

export interface Point {
  x: number | string;
  y: number;
  series?: string;
  /** The ends of a confidence interval. */
  low?: number;
  high?: number;
  /** What theory says that `y` should be. */
  expected?: number;
}

export interface Figure {
  title: string;
  caption: string;
  /**
   * Bars lie flat, so that their names have room: `x` names them and `y` is their length. A grid has a
   * column for each `x` and a row for each series, and `y` colours its cells by how far it is from 1.
   */
  kind: 'bars' | 'lines' | 'dots' | 'grid';
  x: Axis;
  y: Axis;
  points: Point[];
  /** A dashed line to compare the points with. */
  reference?: Point[];
}
