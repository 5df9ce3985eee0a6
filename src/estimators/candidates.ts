import { InputError } from '../errors.js';
import { rowsWithResponse } from '../inference/gaps.js';
import type { SgaisSettings } from '../inference/settings.js';
import type { Batch, Engine } from '../models/context.js';
import type { Factor } from '../models/model.js';
import { MOST_CLASSES } from '../models/types/logistic-regression.js';
import { batchOf } from '../monitor/batch.js';
import { logJacobians } from '../monitor/candidate.js';
import { buildModelSet, type ModelSet, settingsOf } from '../monitor/model-set.js';
import { typeOf } from '../monitor/options.js';
import { distinctValues, WARM_UP_ROWS } from '../monitor/profile.js';
import { ditherSeedOf, profilesOf } from '../monitor/segment.js';
import { type Columns, pickRows, rowCount, sliceRows } from '../numerics/columns.js';
import type { DataSet } from './data-set.js';
import type { Target } from './estimator.js';

/** A factor with its rows. */
export interface Part extends Target {
  /** The position of each of its rows in the data set. */
  readonly positions: readonly number[];
}

/** A candidate model on the data set, with its factors as each engine takes them. */
export interface Candidate {
  readonly name: string;
  readonly priorWeight: number;
  readonly parts: Readonly<Record<Engine, readonly Part[]>>;
  /** By row, the log Jacobian from standardised values to the data's own units. */
  readonly logJacobians: Float64Array;
  /** The evidence is conditional on this many first rows. */
  readonly conditioningRows: number;
}

function partOf(factor: Factor, batch: Batch, settings: SgaisSettings, keepsGaps: boolean): Part {
  const rows = factor.select(batch);
  const positions = keepsGaps ? null : rowsWithResponse(rows, factor.responses.length);
  if (!positions) return { factor, settings, rows, positions: [...batch.position] };
  return { factor, settings, rows: pickRows(rows, positions), positions };
}

/** The part's rows among the data set's first `count`. */
export function firstRows(part: Part, count: number): Part {
  const positions = part.positions.filter((position) => position < count);
  return { ...part, rows: sliceRows(part.rows, 0, positions.length), positions };
}

export function hasGapsInInputs({ factor, rows }: Part): boolean {
  return rows.slice(factor.responses.length).some((column) => column.includes(NaN));
}

function isBlank(columns: Columns, from: number): boolean {
  return columns.every((column) => column.subarray(from).every(Number.isNaN));
}

/**
 * The candidates as a monitor that began at the data set's first row would build them, but knowing every class in it,
 * and with any data-dependent prior fixed from all of it.
 */
export function candidatesOf({ setup, raw, time }: DataSet): Candidate[] {
  const length = rowCount(raw);
  const { standardize } = setup.options;
  const warmUp = length >= WARM_UP_ROWS ? WARM_UP_ROWS : standardize ? Math.ceil(length / 2) : length;
  const conditioningRows = standardize ? warmUp : 0;
  const profiles = profilesOf(sliceRows(raw, 0, warmUp), setup).map((profile) => {
    const isClassified = profile.category || profile.levels.length > 0;
    const later = isClassified ? distinctValues(raw[profile.index]).filter(Number.isInteger) : [];
    return { ...profile, levels: [...new Set([...profile.levels, ...later])].slice(0, MOST_CLASSES) };
  });
  const { requirements, responses } = buildModelSet(setup, profiles, { raw, time });
  const batch = batchOf({ raw, time }, 0, profiles, requirements, ditherSeedOf(0, setup));
  const scored = responses.map(({ index }) => batch.raw[index]);
  if (isBlank(scored, conditioningRows)) {
    const hint = standardize
      ? ` The first ${conditioningRows} only set the scale; with standardize: false they are scored too.`
      : '';
    throw new InputError(`None of the ${length} rows can be scored.${hint}`);
  }

  const on = (engine: Engine): ModelSet['candidates'] => {
    const models = setup.models.map((model) => (typeOf(model).engines.includes(engine) ? { ...model, engine } : model));
    return buildModelSet({ ...setup, models }, profiles, { raw, time }).candidates;
  };
  const [exact, sgais] = [on('exact'), on('sgais')];
  return setup.models.map((model, place) => {
    const settings = settingsOf(model, setup.options);
    return {
      name: model.name,
      priorWeight: model.priorWeight ?? 1,
      parts: {
        exact: exact[place].parts.map(({ factor }) => partOf(factor, batch, settings, factor.exact !== undefined)),
        sgais: sgais[place].parts.map(({ factor }) =>
          partOf(factor, batch, settings, !factor.parametric && !factor.allocation),
        ),
      },
      logJacobians: logJacobians(exact[place].parts, batch),
      conditioningRows,
    };
  });
}
