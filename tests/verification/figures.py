"""Draws the figures of docs/verification.md. Usage: figures.py DATA_FOLDER FIGURE_FOLDER"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from skimage.measure import marching_cubes

DATA, FIGURES = (Path(argument) for argument in sys.argv[1:3])
METHODS = ("rs-imex", "rs-imex-energy")
PRIMITIVES = ("α", "ρ₁", "ρ₂", "v₁", "v₂", "T")
EXACT = {"color": "black", "linewidth": 0.7, "zorder": 3}


def load(name, *shape):
    return np.fromfile(DATA / name, "<f8").reshape(shape or -1)


def centres(cells):
    return (np.arange(cells) + 0.5) / cells


def panels(rows, columns, width=3.2, height=2.7):
    return plt.subplots(rows, columns, figsize=(width * columns, height * rows), layout="constrained", squeeze=False)[1]


def picture(axes, values, title, **style):
    axes.imshow(values, origin="lower", cmap="cividis", **style)
    axes.set(title=title, xticks=[], yticks=[])


def vortex():
    cells = 2 ** np.arange(4, 9)
    for axes, case in zip(panels(1, 2, 4.6, 3.4)[0], "ab"):
        for index, label in enumerate(METHODS):
            axes.loglog(cells, load(f"vortex-{case}-{index}", 5, 6)[:, 3], "o-", label=label)
        axes.loglog(cells, 0.4 / cells**2, label="second order", **EXACT)
        axes.set(title=f"Vortex ({case})", xlabel="cells per side", ylabel="L1 error of v₁")
        axes.set_xticks(cells, cells)
        axes.minorticks_off()
        axes.legend(fontsize=8)


def riemann():
    for problem, row in enumerate(panels(2, 5)):
        for field, axes in enumerate(row, 1):
            for method, order in ((METHODS[0], 1), (METHODS[1], 2), (METHODS[0], 2)):
                values = load(f"riemann-{problem}-{method}-{order}", 6, -1)[field]
                axes.plot(centres(2000), values, label=f"{method}, order {order}")
            axes.plot(centres(2000), load(f"riemann-{problem}-reference", 6, -1)[field], label="reference", **EXACT)
            axes.set_title(f"RP{problem + 1}: {PRIMITIVES[field]}")
        row[0].legend(fontsize=7)


def bubble():
    for index, axes in enumerate(panels(1, 2, 4.6, 3.2)[0]):
        for method in METHODS:
            for order in (1, 2):
                diagonal = load(f"bubble-{index}-{method}-{order}", 256, 256).diagonal()
                axes.plot(centres(256), diagonal, label=f"{method}, order {order}")
        axes.plot(centres(256), load(f"bubble-{index}-initial", 256, 256).diagonal(), label="exact", **EXACT)
        axes.set_title(f"α on the diagonal, Mach ratio {(10, 50)[index]}")
        axes.legend(fontsize=7, loc="upper left")


def layers():
    runs = ((METHODS[1], 64), (METHODS[0], 64), (METHODS[0], 256), (METHODS[0], 512))
    for row, mach in zip(panels(2, 4, 2.8, 3.0), ("0.1", "0.03")):
        for axes, (method, n) in zip(row, runs):
            picture(axes, load(f"layers-{method}-{n}-{mach}", n, n), f"{method}\nM = {mach}, {n}²")


def dam():
    for row, (dims, n) in zip(panels(2, 5, 2.2, 2.4), ((2, 128), (3, 40))):
        for frame, axes in enumerate(row):
            picture(axes, load(f"dam-{dims}-{frame}", n, n), f"α, {dims}D, {0.4 * (frame + 1):.1f} s", vmin=0, vmax=1)


def tubes():
    for index, (column, name) in enumerate(zip(panels(3, 4, 3.2, 2.2).T, ("water-air", "blast", "Sod", "near vacuum"))):
        for axes, field, ours, exact in zip(column, "ρvp", *load(f"tube-{index}", 2, 3, -1)):
            axes.plot(centres(1000), ours)
            axes.plot(centres(1000), exact, **EXACT)
            axes.set(title=f"{name}: {field}", yscale="log" if (index, field) == (0, "p") else "linear")


def fluids():
    slosh, hammer, column, relax = panels(1, 4, 3.6, 2.9)[0]
    time = 0.01 * np.arange(1, 401)
    slosh.plot(time, load("sloshing"))
    slosh.plot(time, 0.02 * np.cos(2 * np.pi * time / 1.183), **EXACT)
    slosh.set(title="Sloshing amplitude, m", xlabel="t, s")
    for profile, cfl in zip(load("hammer", 2, -1), (0.5, 4)):
        hammer.plot(centres(1000), profile, label=f"acoustic_cfl {cfl}")
    hammer.plot(centres(1000), 1.585e5 * (centres(1000) > 1 - 1503.4 * 4e-4), **EXACT)
    hammer.set(title="Water hammer rise, Pa", xlabel="x, m")
    hammer.legend(fontsize=8)
    for second in (1, 3, 5, 20):
        column.plot(load("column", 20, -1)[second - 1], centres(100), label=f"{second} s")
    column.set(title="Bubble column", xlabel="α", ylabel="height, m")
    column.legend(fontsize=8)
    history, time = load("relaxation", -1, 4), 0.005 * np.arange(201)
    relax.plot(time, history[:, :2], label=["α", "w"])
    relax.plot(time, history[:, 2:], **EXACT)
    relax.set(title="Relaxation", xlabel="t")
    relax.legend(fontsize=8)


def helium(name="helium"):
    for frame, axes in enumerate(panels(2, 2, 5.0, 2.0).flat, 1):
        picture(axes, load(f"{name}-{frame}", 178, -1), f"ρ at {150 * frame} µs")


def sharp_helium():
    helium("sharp-helium")


def surface(axes, share, title, azimuth=-65):
    """Replaces `axes` by a view of the body that fills `share` of each cell, with y upwards."""
    place, figure = axes.get_subplotspec(), axes.figure
    axes.remove()
    axes, size = figure.add_subplot(place, projection="3d"), np.array(share.shape)[[2, 0, 1]]
    points, faces, *_ = marching_cubes(np.pad(share.transpose(2, 0, 1), 1), 0.5)
    points = np.clip(points - 0.5, 0, size)
    axes.plot_trisurf(points[:, 0], points[:, 1], faces, points[:, 2], color="lightskyblue", antialiased=False)
    axes.set(title=title, xlim=(0, size[0]), ylim=(0, size[1]), zlim=(0, size[2]), xticks=[], yticks=[], zticks=[])
    axes.set_box_aspect(size)
    axes.view_init(25, azimuth)


def reversed_vortex():
    flat, solid = panels(2, 3, 3.0, 3.0)
    for stage, title in enumerate(("start", "turn", "end")):
        picture(flat[stage], load("reversed-2", 3, 128, 128)[stage], title)
        surface(solid[stage], load("reversed-3", 3, 64, 64, 64)[stage], title)


def splash():
    for frame, (flat, solid) in enumerate(panels(2, 5, 2.6, 2.7).T):
        title = f"{0.4 * (frame + 1):.1f} s"
        picture(flat, load(f"sharp-dam-2-{frame}", 128, 128), f"α, {title}", vmin=0, vmax=1)
        surface(solid, 1 - load(f"sharp-dam-3-{frame}", 64, 64, 64), f"3D, {title}")


def filling():
    for second, axes in enumerate(panels(1, 6, 1.9, 2.1)[0]):
        picture(axes, load("filling", 6, 64, 64)[second], f"α, {second + 1} s", vmin=0, vmax=1)


def impact():
    (gauge, view), (time, p) = panels(1, 2, 5.0, 3.2)[0], load("impact-history", -1, 2).T
    gauge.plot(time, p / 1e3, label="ours")
    gauge.plot(0.415, 11.2, "ko", label="measured peak")
    gauge.set(xlabel="t, s", ylabel="gauge pressure, kPa")
    gauge.legend(fontsize=8)
    half = 1 - load("impact", 25, 50, 161)
    surface(view, np.concatenate([half[::-1], half]), f"{time[-1]:.2f} s", azimuth=-110)


def faucet():
    held, plain = panels(1, 2, 4.6, 3.2)[0]
    for cells in (120, 480, 1920):
        held.plot(12 * centres(cells), load(f"faucet-{cells}", 2, -1)[0], label=f"{cells} cells")
    plain.plot(12 * centres(480), load("faucet-plain"), label="480 cells")
    for axes, title in ((held, "α at 0.5 s"), (plain, "The same, interfacial_pressure = 0")):
        axes.plot(12 * centres(1920), load("faucet-1920", 2, -1)[1], label="exact", **EXACT)
        axes.set(title=title, xlabel="x, m")
        axes.legend(fontsize=8)


def cavities():
    lid, heated = panels(1, 2, 3.8, 3.8)[0]
    (u, v), (warm_u, warm_v, t) = load("lid", 2, 128, 128), load("heated", 3, 128, 128)
    picture(lid, np.hypot(u, v), "V3: speed")
    picture(heated, t, "V5: T")
    for axes, flow in ((lid, (u, v)), (heated, (warm_u, warm_v))):
        axes.streamplot(np.arange(128), np.arange(128), *flow, color="white", linewidth=0.5, arrowsize=0.6)
        axes.set(xlim=(-0.5, 127.5), ylim=(-0.5, 127.5))


def tension():
    (wave, drop, bubble), (flat, round_, spare) = panels(2, 3, 3.6, 2.7)
    for cells in (16, 32):
        time, ours, exact = load(f"capillary-wave-{cells}", -1, 3).T
        wave.plot(time, ours, label=f"{cells} cells")
    wave.plot(time, exact, label="exact", **EXACT)
    wave.set(title="T2: amplitude", xlabel="t")
    wave.legend(fontsize=8)
    drop.plot(*load("oscillating-drop", -1, 2).T, linewidth=0.8)
    drop.set(title="T3: kinetic energy", xlabel="t")
    for axes, name, rows, title in (
        (bubble, "rising-bubble", 128, "T4: α at t = 3"),
        (flat, "sessile-45", 32, "T5: 45°"),
        (round_, "sessile-135", 32, "T5: 135°"),
    ):
        half = load(name, rows, -1)
        picture(axes, np.hstack([half[:, ::-1], half]), title)
    spare.remove()


def geometry():
    bubble, blast, nozzle = panels(1, 3, 3.9, 3.2)[0]
    for cells in (50, 100, 400):
        time, radius = load(f"collapse-1-{cells}", -1, 2).T
        bubble.plot(1e6 * time, radius, label=f"{cells} cells")
    bubble.plot(1e6 * time, load("collapse-exact", -1, 2)[:, 1], label="Keller-Miksis", **EXACT)
    bubble.set(title="G2: R/R₀", xlabel="t, µs")
    bubble.legend(fontsize=8)
    picture(blast, load("blast-2", 128, 128), "G3: ρ, with the axis below")
    for name in ("subsonic", "shock"):
        ours, exact = load(f"nozzle-{name}", 2, -1) / 1e5
        nozzle.plot(centres(200), ours)
        nozzle.plot(centres(200), exact, **EXACT)
    nozzle.set(title="G4: p, bar", xlabel="x, m")


def bodies():
    wake, forces, swing = panels(1, 3, 4.2, 3.0)[0]
    x, y, v, solid = load("wake", 4, 131, -1)
    wake.pcolormesh(x, y, np.ma.masked_where(solid > 0, v), cmap="cividis")
    wake.set(title="B2: v along y", xlim=(0, 1), aspect="equal")
    time, drag, lift = load("shedding", -1, 3).T
    forces.plot(time, drag, label="drag")
    forces.plot(time, lift, label="lift")
    forces.set(title="B2: coefficients", xlabel="t, s", xlim=(1, 2), ylim=(-1.5, 4))
    forces.legend(fontsize=8)
    phase, force = load("swing", -1, 2).T
    morison = 2.09 * np.sin(phase) * abs(np.sin(phase)) + 1.45 * np.pi**2 / 5 * np.cos(phase)
    swing.plot(phase / (2 * np.pi), force, linewidth=0.8)
    swing.plot(phase / (2 * np.pi), morison, **EXACT)
    swing.set(title="B5: force over ½ρDU²", xlabel="periods")


def mixtures():
    bed, plume, heap = plt.subplots(1, 3, figsize=(10, 3.6), layout="constrained", width_ratios=(1, 1, 5))[1]
    picture(bed, 1 - load("bed", 100, 28), "Glass, 0 to 0.6", vmin=0, vmax=0.6)
    picture(plume, load("plume", 200, 25)[:110], "Air, 0 to 0.06", vmin=0, vmax=0.06)
    picture(heap, 1 - load("heap", 40, 100), "Glass, 0 to 0.6", vmin=0, vmax=0.6)


def profiles():
    sediment, speeds, temperatures = panels(1, 3, 3.6)[0]
    for number, alpha in enumerate(load("sediment", 4, -1)):
        sediment.plot(alpha, 60 * centres(alpha.size), label=f"{600 * number} s")
    sediment.set(title="Sedimentation", xlabel="volume fraction", ylabel="height, mm")
    x, *fields = load("dust", 5, -1)
    front = x[fields[0] > 1].max()
    for axes, pair, title in ((speeds, fields[:2], "Velocity, m/s"), (temperatures, fields[2:], "Temperature, K")):
        near = abs(x - front + 0.15) < 0.2
        for values, label in zip(pair, ("air", "dust"), strict=True):
            axes.plot(x[near] - front, values[near], label=label)
        axes.set(title=title, xlabel="distance from the shock, m")
    for axes in (sediment, speeds):
        axes.legend(fontsize=8)


def steam():
    tube, pipe, valve = panels(1, 3, 3.8, 3.0)[0]
    pressure = load("torn", 2, -1)[0]
    tube.plot(centres(pressure.size), pressure / 1e3)
    tube.axhline(46.973, **EXACT)
    tube.set(title="W2: p, kPa", xlabel="x, m")
    pressure = load("edwards")
    pipe.plot(5e-3 * np.arange(1, pressure.size + 1), pressure / 1e6)
    pipe.plot([0.02, 0.06, 0.2, 0.3], [2.42, 2.53, 1.99, 1.31], "ko", markersize=4, label="measured")
    pipe.set(title="W5: p near the break, MPa", xlabel="t, s")
    pipe.legend(fontsize=8)
    pressure = load("separation")
    valve.plot(0.5 * np.arange(1, pressure.size + 1), pressure / 1e3)
    valve.set(title="W6: p at the valve, kPa", xlabel="t, ms")


def turbulence():
    (channel, step), (sand, vortex_) = panels(2, 2, 5.0, 2.8)
    friction = 392.24 * 1e-3 / 998 / 0.01
    for height in (1, 10, 40):
        y, speed = load(f"channel-{height}-side", 2, -1)
        channel.semilogx(39224 * y, speed / friction, ".-", label=f"y⁺ = {height}")
    channel.semilogx([20, 400], np.log([20, 400]) / 0.41 + 5.2, **EXACT)
    channel.set(title="U1: u⁺", xlabel="y⁺")
    channel.legend(fontsize=8)
    x, y, speed, solid = load("step-20", 4, -1)
    x, y, speed, solid = (values.reshape(-1, np.unique(x).size) for values in (x / 0.036, y / 0.036, speed, solid))
    step.pcolormesh(x, y, np.ma.masked_where(solid > 0, speed), cmap="cividis")
    step.contour(x, y, np.ma.masked_where(solid > 0, speed), [0], colors="white", linewidths=0.8)
    step.set(title="U3: v along x, and where it is 0", xlim=(-2, 10), ylim=(0, 4), aspect="equal", xlabel="x/H")
    ours, rouse = load("rouse", 2, -1)
    sand.semilogx(ours, centres(40)[2:], ".")
    sand.semilogx(rouse, centres(40)[2:], **EXACT)
    sand.set(title="U5: sand, against Rouse's integral", ylabel="height over depth", xlim=(1e-3, 1.2))
    for rates, label in zip(load("taylor-green", 2, -1), ("WALE", "no model"), strict=True):
        vortex_.plot(14 * centres(rates.size), rates, label=label)
    vortex_.plot(9, 0.0128, "ko", markersize=4)
    vortex_.set(title="U6: dissipation", xlabel="t")
    vortex_.legend(fontsize=8)


if __name__ == "__main__":
    FIGURES.mkdir(exist_ok=True)
    sharp = (reversed_vortex, splash, filling, sharp_helium, impact)
    real = (cavities, tension, geometry, bodies, mixtures, profiles, steam, turbulence)
    for draw in (vortex, riemann, bubble, layers, dam, tubes, fluids, helium, faucet, *sharp, *real):
        try:
            draw()
        except FileNotFoundError as error:
            print(f"Kept {draw.__name__}.png: {error.filename} has not been computed.")
        else:
            plt.savefig(FIGURES / f"{draw.__name__}.png", dpi=80)
