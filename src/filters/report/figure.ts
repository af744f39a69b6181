/** A chart, as the page's data describes it to src/filters/report/charts.ts. */

export interface Axis {
  label: string;
  /** `band` is for names, and `count` for a few whole numbers. */
  scale: 'band' | 'linear' | 'log' | 'count';
  unit?: 'bytes' | 'percent' | 'power';
}

export interface Point {
  x: number | string;
  y: number;
  series?: string;
  /** The ends of a confidence interval. */
  low?: number;
  high?: number;
}

export interface Figure {
  title: string;
  caption: string;
  /** Bars lie flat, so that their names have room: `x` names them and `y` is their length. */
  kind: 'bars' | 'lines' | 'dots';
  x: Axis;
  y: Axis;
  points: Point[];
  /** A dashed line to compare the points with. */
  reference?: Point[];
}
