"""The Gymnasium environment."""

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import robotd.gym  # noqa: F401
from robotd.analysis.policy import FIELDS, as_policy
from robotd.errors import ConfigError
from testbed.own_laws import EXAMPLES
from testbed.robots import robot, settings_with

POLICY = """\
from robotd.analysis.policy import PolicyLaw

def policy(observation):
    return [observation[:5] @ [0.12, 0.004, 0.0, 0.0, 2.5]] * 2

class Mine(PolicyLaw):
    def act(self, observation):
        return policy(observation)
"""


@pytest.fixture
def env():
    with gymnasium.make("robotd/Balance-v0") as made:
        yield made


def episode(env, policy, **reset):
    observation, _ = env.reset(**reset)
    seen, ended = [observation], False
    while not ended:
        observation, _, fell, timed_out, info = env.step(policy(observation))
        seen.append(observation)
        ended = fell or timed_out
    return np.array(seen), fell, info


@pytest.mark.filterwarnings("error")
def test_it_passes_gymnasiums_checker(env):
    check_env(env.unwrapped)


def test_the_lqr_example_lasts_a_whole_episode_and_follows_the_command(env):
    policy = as_policy(settings_with({"balance.law": str(EXAMPLES / "lqr.py")}))
    seen, fell, _ = episode(env, policy, seed=1, options={"speed": 0.2})
    assert (len(seen), fell) == (4001, False)
    assert seen[1000:, FIELDS.index("speed")].mean() == pytest.approx(0.2, abs=0.02)


@pytest.mark.parametrize("effort", [0.0, 1.0, np.nan])
def test_a_policy_that_does_not_balance_is_stopped_with_a_reason(env, effort):
    _, fell, info = episode(env, lambda _: np.full(2, effort, np.float32), seed=1)
    assert fell and info["reason"]
    assert not env.unwrapped.simulation.board.powered


def test_the_seed_draws_the_robots_flaws(env):
    traits = []
    for seed in (1, 2, 1):
        env.reset(seed=seed)
        traits.append(env.unwrapped.simulation.traits)
    assert traits[0] == traits[2] != traits[1]


def test_it_uses_the_users_settings(tmp_path):
    path = tmp_path / "robotd.yaml"
    path.write_text("robot: {mass_kg: 0.7}")
    assert gymnasium.make("robotd/Balance-v0", config=path).unwrapped.settings.robot.mass_kg == 0.7
    with pytest.raises(ConfigError):
        gymnasium.make("robotd/Balance-v0", config=tmp_path / "missing.yaml")


def test_a_policy_moves_the_robot_exactly_as_it_does_as_a_control_law(tmp_path):
    (tmp_path / "law.py").write_text(POLICY)
    names = {}
    exec(POLICY, names)
    with gymnasium.make("robotd/Balance-v0", max_episode_steps=300) as env:
        seen, fell, _ = episode(env, names["policy"], seed=3)
    simulation, pitches = robot({"balance.law": str(tmp_path / "law.py")}, seed=3), []
    simulation.stand()
    simulation.plant.hand = None
    simulation.run(1.5, lambda: pitches.append(simulation.controller.estimator.pitch_deg))
    assert not fell
    assert seen[:300, 0].tolist() == np.float32(pitches).tolist()
