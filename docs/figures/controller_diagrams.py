"""Draws the block diagram of each controller, with the symbols of its page."""

from diagram import PLANT, Block, Diagram, Point, drawing

LOWER, UPPER, BUS = -2.3, 2.0, -4.2
FROM_BELOW = (0.35, -0.6)
MODULATION = "Limit and\nmodulation"


class Loop(Diagram):
    """A control loop: the plant on the right, and its measurements along the bottom."""

    def close(self, x: float, first: Block, signals: str) -> Block:
        """Draw the plant at x and lead its measurements to the leftmost block that reads one."""
        plant = self.box("Delay,\nbridge,\nfilter,\ngrid", x, fill=PLANT)
        self.arrow(plant.S, (x, BUS), (first.S.x, BUS), first.S)
        self.text(signals, first.S.x + 0.15, BUS + 0.45, "left")
        return plant

    def follow(self, x: float, text: str = "Current\nreference") -> tuple[Block, Block]:
        """The reference and the PLL that grid-following controllers share, and the plant at x."""
        reference, pll = self.box(text, 0), self.box("PLL", 0, LOWER)
        self.arrow((reference.W.x - 1.1, 0), reference.W, label="p, q")
        self.arrow(pll.N, reference.S, label="th, V")
        return reference, self.close(x, pll, "e")

    def measure(self, signals: str, target: Point) -> None:
        self.branch((target[0], BUS), target)
        self.text(signals, target[0] + 0.15, BUS + 0.45, "left")

    def feed(self, signals: str, text: str, output: str, target: Block) -> Block:
        """A box under `target`, through which measurements reach it."""
        box = self.box(text, target.S.x, LOWER)
        self.measure(signals, box.S)
        self.arrow(box.N, target.S, label=output)
        return box

    def pending(self, plant: Block, predictor: Block) -> None:
        """Lead the commands that have yet to act back to a prediction."""
        x = plant.W.x - 0.7
        self.branch((x, 0), (x, LOWER), predictor.E, label="pending")

    def resonant_loop(self, reference: Block) -> Block:
        """The outer loop of pr, pr_mpc and pr_fcs. Returns the sum that gives r."""
        error, law, total = self.sum(2.6, 0, FROM_BELOW), self.box("Quasi-\nPR", 5), self.sum(7)
        self.chain(reference, "ig*", error, "err", law, "", total)
        self.measure("ig", error.S)
        self.feed("e", "Feed-\nforward", "u_ff", total)
        return total


def pi(d: Loop) -> None:
    reference, plant = d.follow(18.4)
    error, law, total = d.sum(3, 0, FROM_BELOW), d.box("PI in dq\nkp, ki", 5.4), d.sum(7.5)
    ahead, damped = d.box("Turn ahead\nby w Td", 9.8), d.sum(12.1, 0, FROM_BELOW)
    limit = d.box(MODULATION, 14.6)
    d.chain(reference, "ig*", error, "err", law, "", total, "", ahead, "", damped, "u", limit)
    d.chain(limit, "duties", plant)
    decoupling = d.box("Decoupling\nj w (L1 + L2)", 4.8, UPPER)
    d.branch((1.5, 0), (1.5, UPPER), decoupling.W)
    d.arrow(decoupling.E, (7.5, UPPER), total.N)
    d.measure("ig", error.S)
    d.feed("e", "Feed-\nforward", "u_ff", total)
    d.feed("ic - ig", "Damping\nkd", "", damped)


def pr(d: Loop) -> None:
    reference, plant = d.follow(16.4)
    damped, limit = d.sum(9.8, 0, FROM_BELOW), d.box(MODULATION, 12.5)
    d.chain(d.resonant_loop(reference), "r", damped, "u", limit, "duties", plant)
    harmonics = d.box("Harmonic\nresonators", 6.4, UPPER)
    d.branch((3.1, 0), (3.1, UPPER), harmonics.W)
    d.arrow(harmonics.E, (9.8, UPPER), damped.N)
    d.feed("ic - ig", "Damping\nkd", "", damped)


def pr_mpc(d: Loop) -> None:
    reference, plant = d.follow(18.2)
    law, limit = d.box("Predictive\nvoltage law", 10.3), d.box(MODULATION, 14)
    d.chain(d.resonant_loop(reference), "r", law, "u", limit, "duties", plant)
    d.pending(plant, d.feed("ic, vc, ig", "Prediction,\nobserver", "y_next, x2", law))


def pr_fcs(d: Loop) -> None:
    reference, plant = d.follow(18.8)
    ahead, choice = d.box("Turn\nahead", 9), d.box("Cheapest state\nwithin I_max", 12.8)
    d.chain(d.resonant_loop(reference), "r", ahead, "vc*", choice, "switch state", plant)
    d.pending(plant, d.feed("ic, vc, ig", "Prediction\nof L1 and C", "ic, vc, ig", choice))


def indirect_mpc(d: Loop) -> None:
    reference, plant = d.follow(17.6)
    steady, error = d.box("Steady state\nof the filter", 4), d.sum(7.6, 0, FROM_BELOW)
    gain, limit = d.box("Gain\nK", 10), d.box(MODULATION, 13.4)
    d.chain(reference, "ig*", steady, "x*", error, "", gain, "u", limit, "duties", plant)
    d.feed("e", "Optional\nlow-pass", "v", steady)
    d.pending(plant, d.feed("ig, e", "Observer, then\nPhi x + Gg e", "", error))


def multivariable_fcs(d: Loop) -> None:
    reference, plant = d.follow(16)
    steady = d.box("Steady state, and\nfeedback f of ig", 4.4)
    choice = d.box("Least cost J\nof 8 states", 10.4)
    d.chain(reference, "ig*", steady, "ic*, vc*, ig*", choice, "switch state", plant)
    d.measure("e", (3.4, steady.S.y))
    prediction = d.feed("ic, vc, ig, e", "Prediction", "ic, vc, ig", choice)
    d.arrow(prediction.W, (5.4, LOWER), (5.4, steady.S.y), label="predicted ig")
    d.pending(plant, prediction)


def grid_current_fcs(d: Loop) -> None:
    reference, plant = d.follow(15.4)
    ahead, choice = d.box("Add the lag,\nturn ahead", 4), d.box("Least |ig* - y|\nof 8 states", 9)
    d.chain(reference, "ig*", ahead, "", choice, "switch state", plant)
    d.pending(plant, d.feed("ic, vc, ig, e", "Exact prediction,\ndamping Rv", "y", choice))


def model_free(d: Loop) -> None:
    reference, plant = d.follow(16)
    ahead, choice = d.box("Add the lag,\nturn ahead", 4), d.box("Least error\nof 8 states", 10)
    d.chain(reference, "ig*", ahead, "", choice, "switch state", plant)
    prediction = d.feed("ic, vc, ig", "Prediction,\ndamping Rv", "ig", choice)
    estimator = d.box("Estimator over\nn samples", 5, LOWER)
    d.measure("ic, vc, ig, past u", estimator.S)
    d.chain(estimator, "F, D, H", prediction)
    d.pending(plant, prediction)


def weak_grid_fcs(d: Loop) -> None:
    reference, plant = d.follow(19, "Power\nreference")
    error, loops, total = d.sum(2.7, 0, FROM_BELOW), d.box("P and Q\nloops", 5.2), d.sum(7.6)
    limit, choice = d.box("Current\nlimit", 10.3), d.box("State nearest\nto u", 13.7)
    d.chain(reference, "S*", error, "dS", loops, "", total, "", limit, "i*", choice)
    d.chain(choice, "switch state", plant)
    d.feed("e, ig", "Power,\nlow-pass", "", error)
    d.feed("v", "Damping", "i_damp", total)
    d.measure("i, v, ig", choice.S)
    off_grid = d.box("Off the grid: synchronise,\nor form the voltage", 5.6, UPPER)
    d.arrow((off_grid.W.x - 1.8, UPPER), off_grid.W, label="e, v, ig")
    d.arrow(off_grid.E, (10.3, UPPER), limit.N, label="in place of the sum")


def direct_mpc(d: Loop) -> None:
    reference, plant = d.follow(17.6)
    steady, error = d.box("Steady\nstate", 3.1), d.sum(5.3, 0, (-0.6, -0.35))
    cost, search = d.box("Predicted cost\nof N samples", 8.5), d.box("Sphere\ndecoder", 13)
    d.chain(reference, "ig*", steady, "x*", error, "dx", cost, "centre", search)
    d.chain(search, "u", plant)
    d.measure("e", steady.S)
    d.measure("x = ic, vc, ig", error.S)
    d.branch((15.9, 0), (15.9, LOWER), (8.5, LOWER), cost.S, label="pending")
    weight = d.box("Weight that holds\nswitching_frequency", 12, UPPER)
    d.arrow((15.9, 0), (15.9, UPPER), weight.E, label="u")
    d.arrow(weight.W, (8.5, UPPER), cost.N, label="w_u")


def passive_lq(d: Loop) -> None:
    reference, plant = d.follow(16.8, "Reference,\nlimit in a sag")
    forward, total = d.box("1 / G", 3.6), d.sum(7.6, 0, FROM_BELOW)
    bound = d.box("Current bound,\nmodulation", 11.6)
    d.chain(reference, "ig*", forward, "f", total, "u0", bound, "duties", plant)
    d.pending(plant, d.feed("ic, vc, ig", "LQ gain\nk", "", total))
    resonators, model = (
        d.box("Passive\nresonators", 7.6, 2.2),
        d.box("Model of\nthe loop", 5.2, 4.4),
    )
    error = d.sum(10, 4.4, (0.6, -0.35))
    d.branch((5.2, 0), model.S)
    d.chain(model, "ig_model", error)
    d.arrow(plant.N, (16.8, 4.4), error.E)
    d.text("ig", 16.95, 2.6, "left")
    d.arrow(error.S, (10, 2.2), resonators.E)
    d.arrow(resonators.S, total.N, label="sum of s_h")
    d.arrow(bound.N, (11.6, 1.7), label="u - u0, to the model")
    d.arrow((model.W.x - 1.8, 4.4), model.W, label="u - u0")


def grid_forming(d: Loop) -> None:
    room, law = (
        d.box("Power within\nthe sustained\ncurrent", 0),
        d.box("Law: frequency\nand voltage", 4.2),
    )
    total, limit = d.sum(8), d.box("Current limit,\nmodulation", 12.6)
    power = d.box("Power", 0, LOWER)
    plant = d.close(17.6, power, "voltage and current at the filter's end")
    d.arrow((room.W.x - 1, 0), room.W, label="p*")
    d.chain(room, "", law, "e", total, "u", limit, "duties", plant)
    d.arrow(power.N, room.S)
    d.arrow(power.E, (3.2, LOWER), (3.2, law.S.y), label="p, q")
    d.arrow((3.2, UPPER), (3.2, law.N.y))
    d.text("q*, V*, w*", 3.2, UPPER + 0.35)
    prediction = d.feed("ic, vc, ig", "Prediction\nof i, i_cap", "i", limit)
    d.pending(plant, prediction)
    impedance = d.box("Damping, virtual\nimpedance", 8, LOWER)
    d.arrow(prediction.W, impedance.E, label="")
    d.arrow(impedance.N, total.S)
    d.arrow((5.2, -1.7), (5.2, law.S.y), label="i")
    synchroniser = d.box("Synchroniser", 10, UPPER)
    d.arrow(plant.N, (17.6, UPPER), synchroniser.E, label="v_pcc, v_load")
    d.arrow(synchroniser.W, (5.2, UPPER), (5.2, law.N.y), label="offsets")


for draw in (
    *(pi, pr, pr_mpc, pr_fcs, indirect_mpc, multivariable_fcs, grid_current_fcs, model_free),
    *(weak_grid_fcs, direct_mpc, passive_lq, grid_forming),
):
    with drawing(draw.__name__) as sheet:
        draw(Loop(sheet))
