from pmsapp.cli.main import pms

pms(prog_name="pms")
