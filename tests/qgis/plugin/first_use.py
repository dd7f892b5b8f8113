"""From a plugin that has just been installed to an engine that is ready."""

import sys
import unittest
from pathlib import Path

import processing
from noisemap_qgis import installation
from qgis.core import QgsProcessingException

from bench import PLAN, Case, click, screenshot, wait_until

ENGINE = installation.own_folder()
compiled_by_the_button = set()


def kernels():
    return {file.name for file in ENGINE.rglob("*.nbc")}


class FirstUse(Case):
    def test_1_without_an_engine_an_algorithm_says_what_to_do(self):
        with self.assertRaisesRegex(QgsProcessingException, "> noisemap >"):
            processing.run("noisemap:example", {"FOLDER": str(self.folder)})

    def test_2_a_folder_without_noisemap_is_refused(self):
        self.window.setup.use_existing(self.folder)
        wait_until(lambda: not self.window.setup.work.is_busy)
        self.assertIn(str(self.folder), self.window.setup.work.label.text())
        self.assertFalse(installation.is_ready())
        self.window.setup.work.say("")

    def test_3_the_first_button_leads_through_the_set_up(self):
        self.window.actions["guide"].trigger()
        setup = self.window.setup
        screenshot("setup", setup)
        if PLAN["install"]:
            click(setup.install_button)
        else:
            setup.use_existing(Path(PLAN["python"]).parents[1])
        wait_until(lambda: not setup.work.is_busy, 1800)
        self.assertTrue(installation.is_ready(), setup.work.label.text())
        self.assertTrue(self.window.guide.isVisible())
        self.window.guide.hide()
        self.assertNotIn("noisemap", sys.modules)
        compiled_by_the_button.update(kernels())
        PLAN["python"] = str(installation.chosen_engine().python)


@unittest.skipUnless(PLAN["install"], "needs --install")
class Afterwards(unittest.TestCase):
    def test_no_job_had_to_compile(self):
        self.assertTrue(compiled_by_the_button)
        self.assertEqual(kernels(), compiled_by_the_button)
