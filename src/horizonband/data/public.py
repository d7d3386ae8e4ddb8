"""The public datasets that the workflow can fetch, each at a fixed commit and checksum."""

from typing import NamedTuple

from horizonband.data import nn5

MONASH = "JonathanBechtel/time-series-ensembles/cf81f944d963d059c3fb36e99c828e34ecd13e4a/data"
NIXTLA = "Nixtla/transfer-learning-time-series/7e1222dc771e5c1c89aafb052d723200362c45a0/datasets"


class Public(NamedTuple):
    url: str
    sha256: str
    target: tuple[str, ...] = ()  # where the file has other columns too

    @property
    def file(self) -> str:
        return self.url.rpartition("/")[2]


def _on_github(folder: str, file: str) -> str:
    return f"https://raw.githubusercontent.com/{folder}/{file}"


PUBLIC = {
    "nn5": Public(nn5.URL, nn5.SHA256),
    "tourism_monthly": Public(
        _on_github(MONASH, "tourism_monthly_dataset.tsf"),
        "fba16c20b9c431406e4377aa61347e7310d4cd155033e2f93af4cbd0e8139b6e",
    ),
    "m4_hourly": Public(
        _on_github(MONASH, "m4_hourly_dataset.tsf"),
        "f3c0112e09ce616777ead9e57c9d85499ebab329d41a851b4edcec2944c92eb8",
    ),
    "m5": Public(
        _on_github(NIXTLA, "m5_sales_exog_small.csv"),
        "c0d257cffbe17aa56863ba8a936b91abf5fc4c243a99d0861013139131833d21",
        ("y",),
    ),
    "electricity_prices": Public(
        _on_github(NIXTLA, "electricity-short-with-ex-vars.csv"),
        "14bc1b3a41c041b5c26e83cb83d2bf0f81ee928eb8973a9f9f004bcaf10e6c68",
        ("y",),
    ),
}
