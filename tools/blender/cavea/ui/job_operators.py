"""The buttons that begin a long job."""
import os
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, StringProperty
from bpy.types import Operator
from bpy_extras.io_utils import ExportHelper, ImportHelper

from ..core.drawings import PARAMETERS
from ..core.trouble import Trouble
from ..host import takeaway
from ..host.tasks import Steps, runner

ROD_M = 0.03


def _files(pattern: str) -> dict[str, Any]:
    return {"filter_glob": StringProperty(default=pattern, options={"HIDDEN"})}


class Job(Operator):
    def steps(self) -> Steps[str]:
        raise NotImplementedError

    def path(self) -> str:
        return os.path.abspath(str(bpy.path.abspath(self.filepath)))

    @classmethod
    def poll(cls, _context: Any) -> bool:
        cls.poll_message_set("Another job is under way")
        return not runner.is_busy

    def execute(self, _context: Any) -> set[str]:
        runner.begin(self.bl_label, self.steps())
        try:
            runner.finish_if_scripted()
        except Trouble as trouble:
            self.report({"ERROR"}, str(trouble))
            return {"CANCELLED"}
        return {"FINISHED"}


def _ask(operator: Any, context: Any) -> set[str]:
    return set(context.window_manager.invoke_props_dialog(operator))


class CAVEA_OT_cancel(Operator):
    """Cancel the job. An older file stays as it was"""
    bl_idname, bl_label = "cavea.cancel", "Cancel"

    def execute(self, _context: Any) -> set[str]:
        runner.cancel()
        return {"FINISHED"}


class CAVEA_OT_check(Job):
    """Look for holes, and for sources and listeners outside the room"""
    bl_idname, bl_label = "cavea.check", "Check the room"

    def steps(self) -> Steps[str]:
        return takeaway.check()


class CAVEA_OT_import_table(Job, ImportHelper):
    """Add a table, or a library of Odeon or EVERTims. Materials of the same names take its values
    """
    bl_idname, bl_label = "cavea.import_table", "Import table"
    __annotations__ = _files("*.csv;*.tsv;*.txt;*.dat;*.Li8;*.li8")

    def steps(self) -> Steps[str]:
        return takeaway.import_table(self.path())


class CAVEA_OT_export_scene(Job, ExportHelper):
    """Write a scene file for cavea's commands, with its meshes and materials inside"""
    bl_idname, bl_label, filename_ext = "cavea.export_scene", "Export scene", ".cavea"
    __annotations__ = {**_files("*.cavea"),
                       "with_keyframes": BoolProperty(name="Animation", default=True)}

    def steps(self) -> Steps[str]:
        return takeaway.export(self.path(), self.with_keyframes)


class CAVEA_OT_render_soundtrack(Job, ExportHelper):
    """Render what the listener hears during the animation, and put it on the sequencer"""
    bl_idname, bl_label, filename_ext = "cavea.render_soundtrack", "Render soundtrack", ".wav"
    __annotations__ = _files("*.wav")

    def steps(self) -> Steps[str]:
        return takeaway.soundtrack(self.path())


class CAVEA_OT_save_response(Job, ExportHelper):
    """Save the impulse response from the active source, or the first, to where you listen"""
    bl_idname, bl_label, filename_ext = "cavea.save_response", "Save impulse response", ".wav"
    __annotations__ = {**_files("*.wav"), "channels": EnumProperty(name="Format", items=[
        ("binaural", "Binaural", "Two channels, for headphones"),
        ("omni", "Omni", "One channel"), ("ambix", "AmbiX", "Ambisonics of 3rd order")])}

    def steps(self) -> Steps[str]:
        return takeaway.impulse_response(self.path(), self.channels)


class CAVEA_OT_open_report(Job, ExportHelper):
    """Write the report on every source and listener, and open it in the browser"""
    bl_idname, bl_label, filename_ext = "cavea.open_report", "Open report", ".html"
    __annotations__ = _files("*.html")

    def steps(self) -> Steps[str]:
        return takeaway.report(self.path())


class CAVEA_OT_image_sources(Job):
    """Bring in a dot for each path, coloured by its level"""
    bl_idname, bl_label = "cavea.image_sources", "Image sources"
    __annotations__ = {"placing": EnumProperty(name="Place", items=[
        ("true", "Where they seem to be", "As far away as the path is long"),
        ("projected", "On the last surface", "Shows the wall that an echo comes from"),
        ("merged", "Merged", "Those within a metre become one")])}

    def invoke(self, context: Any, _event: Any) -> set[str]:
        return _ask(self, context)

    def steps(self) -> Steps[str]:
        return takeaway.drawing("image sources", "--images", f"--images-as={self.placing}")


class CAVEA_OT_rays(Job):
    """Bring in the paths, or scattered rays, as rods coloured by level"""
    bl_idname, bl_label = "cavea.rays", "Rays"
    __annotations__ = {
        "traced": IntProperty(name="Scattered rays", min=0, max=2000,
                              description="So many of each source; 0 for the mirror paths"),
        "bounces": IntProperty(name="Their bounces", min=1, max=20, default=5)}

    def invoke(self, context: Any, _event: Any) -> set[str]:
        return _ask(self, context)

    def steps(self) -> Steps[str]:
        traced = [f"--traced={self.traced}", f"--bounces={self.bounces}"] if self.traced else []
        return takeaway.drawing("rays", "--rays-obj", f"--thickness={ROD_M}", *traced)


class CAVEA_OT_parameter_map(Job):
    """Bring in a map of one figure over the floor, at the band that is chosen under Seeing"""
    bl_idname, bl_label = "cavea.parameter_map", "Parameter map"
    __annotations__ = {
        "parameter": EnumProperty(name="Figure", default="C80", items=[
            (key, f"{name} ({key})", "") for key, (name, _, _) in PARAMETERS.items()]),
        "surfaces": EnumProperty(name="Over", items=[
            ("floors", "Floors", "Level surfaces that one could stand on"),
            ("audience", "Audience", "Surfaces whose material is named as seats or audience")]),
        "spacing_m": FloatProperty(name="Spacing (m)", min=0.1, default=2),
        "height_m": FloatProperty(name="Ear height (m)", min=0.1, default=1.2)}

    def invoke(self, context: Any, _event: Any) -> set[str]:
        return _ask(self, context)

    def steps(self) -> Steps[str]:
        return takeaway.map_of(self.parameter, f"--grid={self.spacing_m:g}",
                               f"--grid-height={self.height_m:g}", f"--grid-on={self.surfaces}")


CLASSES = (CAVEA_OT_cancel, CAVEA_OT_check, CAVEA_OT_import_table, CAVEA_OT_export_scene,
           CAVEA_OT_render_soundtrack, CAVEA_OT_save_response, CAVEA_OT_open_report,
           CAVEA_OT_image_sources, CAVEA_OT_rays, CAVEA_OT_parameter_map)
