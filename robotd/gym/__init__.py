"""The Gymnasium environment. Importing this package registers it as `robotd/Balance-v0`."""

from robotd.errors import pip_command

try:
    import gymnasium
except ModuleNotFoundError as error:
    remedy = pip_command("install gymnasium greenlet")
    raise ModuleNotFoundError(
        f"robotd.gym needs the gym extra. Run `{remedy}`.", name=error.name
    ) from None

gymnasium.register("robotd/Balance-v0", "robotd.gym.balance:BalanceEnv", max_episode_steps=4000)
