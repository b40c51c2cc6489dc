import { sameTimes, spreadOver, unionOfTimes } from "../../series/align.ts";
import { RATE_PREFIX } from "../../series/methods.ts";
import { resampler } from "../../series/resample.ts";
import { rolling } from "../../series/rolling.ts";
import { acrossColumns, type Statistic, statisticOf } from "../../series/statistics.ts";
import { differences, differencesPerSecond, growth } from "../../series/steps.ts";
import { ARITHMETIC, type Arithmetic, isArithmetic } from "../arithmetic.ts";
import type { Budget } from "../budget.ts";
import { Unaggregable } from "../errors.ts";
import type { Expression, Operation } from "../language/expression.ts";
import { type Column, type Grid, referencesIn } from "./grid.ts";
import type { Plan } from "./plan.ts";

const CELLS_BETWEEN_PAUSES = 200_000;

/** Computes an expression on the grid of the series that it reads. */
export async function evaluate(plan: Plan, input: Grid, budget: Budget): Promise<Grid> {
  // The parser lets through only expressions that read a metric.
  return (await new Evaluation(plan, input, budget).resultOf(plan.expression)) as Grid;
}

class Evaluation {
  constructor(
    private readonly plan: Plan,
    private readonly input: Grid,
    private readonly budget: Budget,
  ) {}

  async resultOf(part: Expression | number): Promise<Grid | number> {
    if (typeof part === "number") return part;
    await this.budget.pause();
    const read = this.plan.reads.get(part);
    if (read || part.operator === "metric") {
      const columns = this.input.columns.filter(({ source }) => source && read?.has(source.reference));
      return { ...this.input, columns };
    }
    const operands: (Grid | number)[] = [];
    for (const operand of part.operands) operands.push(await this.resultOf(operand));
    const { operator } = part;
    if (isArithmetic(operator)) return this.#calculate(part, ARITHMETIC[operator], operands);

    // The parser has checked each operator's arguments.
    const grid = operands[0] as Grid;
    const { method, period, count } = part as Required<Operation>;
    const { times } = grid;
    switch (operator) {
      case "aggregate":
        return this.#withRate(method, (statistic) => this.#aggregate(grid, statistic));
      case "rolling":
        if (count > times.length) {
          throw this.#refusal(part, `Rolling window '${count}' is greater than serie length '${times.length}'`);
        }
        return this.#withRate(method, (statistic) =>
          this.#map(grid, times.subarray(count - 1), (values) => rolling(values, count, statistic)),
        );
      case "resample": {
        const longer = resampler(times, period, method);
        return this.#map({ ...grid, granularity: period }, longer.times, longer.apply);
      }
      case "rateofchange":
        return this.#map(grid, times.subarray(1), differences);
      case "rateofchangesec":
        return this.#map(grid, times.subarray(1), (values) => differencesPerSecond(values, times));
      case "increase":
      case "persecond":
        return this.#map(grid, times.subarray(1), (values) => growth(values, times, operator === "persecond"));
      case "topk":
      case "bottomk":
        return this.#keepExtremes(grid, count, operator === "topk" ? -1 : 1);
    }
  }

  #refusal(part: Operation, reason: string): Unaggregable {
    return new Unaggregable(reason, referencesIn(this.input), part.position);
  }

  async #map(grid: Grid, times: Float64Array, change: (values: Float64Array) => Float64Array): Promise<Grid> {
    this.budget.spendCells(times.length * grid.columns.length);
    const columns: Column[] = [];
    for (const { source, values } of grid.columns) {
      columns.push({ source, values: change(values) });
      await this.budget.pause();
    }
    return { ...grid, times, columns };
  }

  /** Here `rate:` gives the differences between the statistic's results. */
  async #withRate(method: string, compute: (statistic: Statistic) => Promise<Grid>): Promise<Grid> {
    const grid = await compute(method.replace(RATE_PREFIX, "") as Statistic);
    return method.startsWith(RATE_PREFIX) ? this.#map(grid, grid.times.subarray(1), differences) : grid;
  }

  async #aggregate(grid: Grid, statistic: Statistic): Promise<Grid> {
    const rows = grid.times.length;
    this.budget.spendCells(rows);
    const cells = grid.columns.map((column) => column.values);
    const values = new Float64Array(rows);
    const step = Math.ceil(CELLS_BETWEEN_PAUSES / (cells.length + 1));
    for (let from = 0; from < rows; from += step) {
      values.set(acrossColumns(cells, statistic, from, Math.min(from + step, rows)), from);
      await this.budget.pause();
    }
    return { ...grid, columns: [{ source: null, values }], combined: true };
  }

  /** In order of rank. A series with no value has none. */
  async #keepExtremes(grid: Grid, count: number, direction: number): Promise<Grid> {
    const ranked: { column: Column; mean: number }[] = [];
    for (const column of grid.columns) {
      const mean = statisticOf(column.values, "mean");
      if (!Number.isNaN(mean)) ranked.push({ column, mean });
      await this.budget.pause();
    }
    ranked.sort((a, b) => direction * (a.mean - b.mean) || 0);
    return { ...grid, columns: ranked.slice(0, count).map(({ column }) => column) };
  }

  /** `max` takes whichever side has a value, so only its sides may have different times. */
  #commonTimes(part: Operation, grids: Grid[]): Float64Array {
    const [{ granularity, times }] = grids;
    if (grids.some((grid) => grid.granularity !== granularity)) {
      throw this.#refusal(part, `Can't compute timeseries with different granularity in '${part.operator}'`);
    }
    if (part.operator === "max") return grids.map((grid) => grid.times).reduce(unionOfTimes);
    if (grids.every((grid) => sameTimes(grid.times, times))) return times;
    throw this.#refusal(part, `Can't compute timeseries with different timestamps in '${part.operator}'`);
  }

  /** Columns are paired in order; a single one, like a number, goes with each of the other side's. */
  async #calculate(part: Operation, apply: Arithmetic, operands: (Grid | number)[]): Promise<Grid | number> {
    const grids = operands.filter((operand) => typeof operand !== "number");
    if (grids.length === 0) return apply(...(operands as Parameters<Arithmetic>));
    const times = this.#commonTimes(part, grids);
    const widths = grids.map((grid) => grid.columns.length);
    const widest = grids[widths.indexOf(Math.max(...widths))];
    const paired = widths.includes(0) && part.operator !== "max" ? [] : widest.columns;
    if (widths.some((width) => width > 1 && width !== widest.columns.length)) {
      throw this.#refusal(part, `Can't pair ${widths.join(" series with ")} series in '${part.operator}'`);
    }

    this.budget.spendCells(times.length * paired.length);
    const constant = (value: number) => new Float64Array(times.length).fill(value);
    const sides = operands.map((operand) => {
      if (typeof operand === "number") return [constant(operand)];
      if (operand.columns.length === 0) return [constant(NaN)];
      return operand.columns.map(({ values }) => spreadOver({ times: operand.times, values }, times, NaN));
    });
    const columns: Column[] = [];
    for (const [at, { source }] of paired.entries()) {
      const [a, b = a, c] = sides.map((side) => side[side.length === 1 ? 0 : at]);
      const values = new Float64Array(times.length);
      for (let row = 0; row < values.length; row++) values[row] = apply(a[row], b[row], c?.[row]);
      columns.push({ source, values });
      await this.budget.pause();
    }
    return { ...widest, times, columns, combined: grids.length > 1 || widest.combined };
  }
}
