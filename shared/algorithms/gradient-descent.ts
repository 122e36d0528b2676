// First-order optimisers, with PyTorch's update rules and option names.
import * as z from 'zod';

/** All that an optimiser remembers: its count of steps, and two running figures for each parameter. */
export interface Moments {
  readonly steps: number;
  /** Adam's mean gradient, SGD's velocity, or Rprop's last gradient. */
  readonly first: Float64Array;
  /** Adam's mean square, Adagrad's sum of squares, or Rprop's step size. */
  readonly second: Float64Array;
}

const rate = z.number().positive().max(1000);
const decay = z.number().min(0).lt(1);

const options = z.strictObject({
  lr: rate.optional().describe('The learning rate; for rprop, the first step.'),
  betas: z.tuple([decay, decay]).optional().describe('adam: how slowly the mean and the mean square forget.'),
  eps: z.number().positive().max(1).optional().describe('adam, adagrad: added to the divisor.'),
  weight_decay: z
    .number()
    .min(0)
    .max(1)
    .optional()
    .describe('Adds this times each parameter to its gradient; not for rprop.'),
  momentum: decay.optional().describe('stochastic_gradient_descent: the share of the velocity that is kept.'),
  nesterov: z.boolean().optional().describe("stochastic_gradient_descent: use Nesterov's momentum."),
  lr_decay: z.number().min(0).optional().describe('adagrad: the rate is lr / (1 + lr_decay · steps so far).'),
  etas: z
    .tuple([decay.positive(), z.number().gt(1)])
    .optional()
    .describe('rprop: factors on a change of sign, and on none.'),
  step_sizes: z.tuple([rate, rate]).optional().describe('rprop: the least and the greatest step.'),
});
type Options = z.output<typeof options>;

/** Updates the moments of parameter k in place, and returns how far it moves down. */
type Move = (gradient: number, k: number) => number;

interface Rule {
  /** Every option that it takes. */
  readonly defaults: Options;
  /** `moments.steps` counts the step that is being made. */
  mover(options: Required<Options>, moments: Moments): Move;
}

const RULES = {
  adam: {
    defaults: { lr: 0.05, betas: [0.9, 0.999], eps: 1e-8, weight_decay: 0 },
    mover({ lr, betas: [b1, b2], eps }, { steps, first, second }) {
      const [seen1, seen2] = [1 - b1 ** steps, 1 - b2 ** steps];
      return (g, k) => {
        first[k] = b1 * first[k] + (1 - b1) * g;
        second[k] = b2 * second[k] + (1 - b2) * g * g;
        return (lr * first[k]) / seen1 / (Math.sqrt(second[k] / seen2) + eps);
      };
    },
  },
  stochastic_gradient_descent: {
    defaults: { lr: 0.02, momentum: 0.9, nesterov: false, weight_decay: 0 },
    mover:
      ({ lr, momentum, nesterov }, { first }) =>
      (g, k) => {
        first[k] = momentum * first[k] + g;
        return lr * (nesterov ? g + momentum * first[k] : first[k]);
      },
  },
  adagrad: {
    defaults: { lr: 0.2, lr_decay: 0, eps: 1e-10, weight_decay: 0 },
    mover:
      ({ lr, lr_decay, eps }, { steps, second }) =>
      (g, k) => {
        second[k] += g * g;
        return ((lr / (1 + (steps - 1) * lr_decay)) * g) / (Math.sqrt(second[k]) + eps);
      },
  },
  rprop: {
    defaults: { lr: 0.01, etas: [0.5, 1.2], step_sizes: [1e-6, 50] },
    mover:
      ({ lr, etas: [shrink, grow], step_sizes: [least, most] }, { steps, first, second }) =>
      (g, k) => {
        const agreement = g * first[k];
        const size = (steps === 1 ? lr : second[k]) * (agreement > 0 ? grow : agreement < 0 ? shrink : 1);
        second[k] = Math.min(most, Math.max(least, size));
        first[k] = agreement < 0 ? 0 : g;
        return second[k] * Math.sign(first[k]);
      },
  },
} as const satisfies Record<string, Rule>;
type RuleName = keyof typeof RULES;

export const descentSettings = z
  .strictObject({
    name: z
      .enum([...(Object.keys(RULES) as RuleName[]), 'sgd'])
      .default('adam')
      .transform((name): RuleName => (name === 'sgd' ? 'stochastic_gradient_descent' : name))
      .describe('sgd is short for stochastic_gradient_descent.'),
    options: options.prefault({}),
  })
  .superRefine(
    ({ name, options: given }, ctx) => {
      const taken = Object.keys(RULES[name].defaults);
      for (const key of Object.keys(given).filter((option) => !taken.includes(option))) {
        ctx.addIssue({ code: 'custom', path: ['options', key], message: `${name} takes only ${taken.join(', ')}` });
      }
      if (given.step_sizes && given.step_sizes[0] > given.step_sizes[1]) {
        ctx.addIssue({ code: 'custom', path: ['options', 'step_sizes'], message: 'the least step must come first' });
      }
    },
    { when: ({ issues }) => issues.length === 0 },
  )
  .meta({ shorthand: 'name' });
export type DescentSettings = z.output<typeof descentSettings>;

/** The settings with every option of their optimiser spelled out. */
export function withDefaults({ name, options: given }: DescentSettings): DescentSettings {
  return { name, options: { ...RULES[name].defaults, ...given } };
}

export function noMoments(size: number): Moments {
  return { steps: 0, first: new Float64Array(size), second: new Float64Array(size) };
}

/** One step downhill. The arguments are left as they are. */
export function descend(
  settings: DescentSettings,
  parameters: Float64Array,
  gradient: Float64Array,
  before: Moments,
): { parameters: Float64Array; moments: Moments } {
  const moments = { steps: before.steps + 1, first: before.first.slice(), second: before.second.slice() };
  const full = withDefaults(settings).options;
  const move = RULES[settings.name].mover(full as Required<Options>, moments);
  const shrink = full.weight_decay ?? 0;
  return { parameters: parameters.map((value, k) => value - move(gradient[k] + shrink * value, k)), moments };
}
